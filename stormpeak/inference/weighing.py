"""The models that a study fits, and the mix that it predicts from."""

from collections.abc import Sequence
from dataclasses import dataclass

from stormpeak.inference.comparison import Comparison, candidates, compare_with
from stormpeak.inference.frequentist.estimate import Estimate
from stormpeak.inference.mix import Mix
from stormpeak.inference.nuts import Chains, Sampler
from stormpeak.inference.posterior import Posterior, sample_with
from stormpeak.messages import InputError, Progress
from stormpeak.models.basis import Basis
from stormpeak.models.default_priors import with_terms
from stormpeak.models.model import Model
from stormpeak.models.terms import Terms
from stormpeak.records.exceedances import Exceedances


@dataclass(frozen=True, eq=False)
class Weighed:
    """The comparison, its mix, the constant model, and the estimate to show beside the mix."""

    comparison: Comparison
    mix: Mix
    constant: Posterior
    estimate: Estimate


def constant_of(model: Model, peaks: Exceedances) -> Model:
    """The constant model, with another's link and the priors of its constant terms."""
    return with_terms(model, Terms(), Terms(), peaks)


def weigh(
    peaks: Exceedances,
    model: Model | Sequence[Model] | None,
    common: Model | None,
    plan: Chains,
    adjust: bool,
    progress: Progress,
) -> Weighed:
    """Fit one fixed model, or weigh the given candidates, or the default ones."""
    if model is not None and common is not None:
        raise InputError("Give `model`, or `common` for the default candidates, but not both.")
    models = (model,) if isinstance(model, Model) else model or candidates(peaks, common)
    for one in models:
        Basis(one, peaks).predicted  # noqa: B018  A model that cannot predict fails before any work.
    plain = constant_of(models[0], peaks)
    if isinstance(model, Model):
        comparison = compare_with((plain, model), peaks, plan, adjust, progress)
        mix = Mix(comparison.posteriors[-1:], (1.0,))
        return Weighed(comparison, mix, comparison.posteriors[0], comparison.estimates[-1])
    comparison = compare_with(models, peaks, plan, adjust, progress)
    constant = next((one for one in comparison.posteriors if one.model == plain), None)
    constant = constant or sample_with(Sampler(Basis(plain, peaks)), plan, adjust=adjust)
    table = comparison.table
    ranks = list(zip(*(table[k].values for k in ("regular", "weight", "score")), strict=True))
    return Weighed(
        comparison, comparison.mix, constant, comparison.estimates[ranks.index(max(ranks))]
    )
