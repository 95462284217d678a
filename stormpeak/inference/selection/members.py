"""The members of a study's mix: each one model, at one threshold, on one height scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stormpeak.inference.bayesian.nuts import FEWEST_DRAWS, Chains, Sampler
from stormpeak.inference.bayesian.posterior import sample_with
from stormpeak.inference.selection.borrowing import recurring_at
from stormpeak.inference.selection.candidates import within_reach
from stormpeak.inference.selection.mix import Mix
from stormpeak.inference.thresholds.ladder import Rung
from stormpeak.messages import InputError, Progress
from stormpeak.models.basis import Basis
from stormpeak.models.default_priors import priors
from stormpeak.models.height_scale import HeightScale
from stormpeak.models.model import Model
from stormpeak.models.prior import Prior
from stormpeak.models.terms import ByType
from stormpeak.storms.exceedances import Exceedances

# The shape's prior on heights is wide, and leaves the tail to the record. That on their squares is
# narrow: it stands for the belief that a sea's tail is close to a Weibull one.
SHAPE_PRIORS = {
    False: Prior("Normal", mu=-0.25, sigma=0.25),
    True: Prior("StudentT", nu=4, mu=0.065, sigma=0.06),
}
SQUARED_WEIGHT = 1 / 3
# Small storms tend to set too light a tail, so the centre is this much higher on the lowest rung.
# It is as much lower on the highest. reports/real-seas.md has the evidence for all these.
CENTRE_SHIFT = 0.075
# The shape's other terms are narrowed, or the heaviest direction would rule the far tail.
SHAPE_TERM_SHARE = 0.4
# A member keeps this share of the study's draws. It lends fewer, and the rest test its chains.
DRAW_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Member:
    """What is to be sampled, and its weight."""

    basis: Basis
    weight: float


def ladder_members(
    ladder: Sequence[Rung],
    reference: Mix,
    ceiling: float,
    *,
    simplest: Model | None = None,
    types: tuple[str, ...] = (),
) -> list[Member]:
    """The reference's models on every rung that can carry them, on heights and their squares.

    With `simplest`, the models are default candidates that have it in common, and each loses
    harmonics on the rungs that have too few storms for them.
    """
    weights: dict[tuple[Exceedances, HeightScale, Model], float] = {}
    models = [member.model for member in reference.members]
    for peaks, rung_weight, position in ladder:
        for model, model_weight in zip(models, reference.weights, strict=True):
            try:
                fitting = model if simplest is None else within_reach(model, simplest, peaks)
                forms = _forms(fitting, peaks, position, ceiling, types)
            except InputError:  # Too few storms with a covariate remain up there.
                if peaks is ladder[0].peaks:
                    raise
                continue
            for height_scale, form, share in forms:
                key = peaks, height_scale, form
                weights[key] = weights.get(key, 0) + rung_weight * model_weight * share
    # By threshold and then by height scale, so that a draw's partner below is on its own scale.
    keys = sorted(weights, key=lambda key: (-len(key[0]), key[1].squared))
    recurring = {rung.peaks: recurring_at(rung.peaks, reference) for rung in ladder}
    return [
        Member(Basis(model, peaks, scale, recurring[peaks]), weights[peaks, scale, model])
        for peaks, scale, model in keys
    ]


def _forms(
    model: Model, peaks: Exceedances, position: float, ceiling: float, types: tuple[str, ...]
) -> list[tuple[HeightScale, Model, float]]:
    """The model on each height scale, with the priors that suit that scale, and its weight."""
    given = dict(model.priors)
    by_type = (ByType(types),) if types else ()
    typed = Model((*model.shape, *by_type), (*model.scale, *by_type), model.link)
    defaults = {
        name: prior.widened(SHAPE_TERM_SHARE)
        for name, prior in priors(typed, peaks).items()
        if name.startswith("shape_")
    }
    # A user's prior is on the shape of plain heights, and only positive heights have squares.
    plain_only = "shape" in given or peaks.thresholds.min() <= 0
    forms = []
    for squared in (False,) if plain_only else (False, True):
        shape = SHAPE_PRIORS[squared].shifted(-CENTRE_SHIFT * position)
        form = Model(typed.shape, typed.scale, model.link, {"shape": shape} | defaults | given)
        share = 1 if plain_only else SQUARED_WEIGHT if squared else 1 - SQUARED_WEIGHT
        forms.append((HeightScale(squared, ceiling), form, share))
    return forms


def under_ceiling(mix: Mix, ceiling: float) -> list[Member]:
    """A mix's own members, with nothing changed but the ceiling."""
    return [
        Member(replace(member.basis, height_scale=HeightScale(ceiling=ceiling)), weight)
        for member, weight in zip(mix.members, mix.weights, strict=True)
    ]


def sampled(members: Sequence[Member], reference: Mix, sampling: Chains, progress: Progress) -> Mix:
    """The members sampled and mixed. `reference` is the papers' analysis of the same storms."""
    posteriors, total = [], sum(member.weight for member in members)
    for index, member in enumerate(members):
        progress("Sampling the mix", index, len(members))
        share = max(DRAW_SHARE, member.weight / total)
        branch = sampling.branch(300, index)
        posteriors.append(
            sample_with(
                Sampler(member.basis),
                replace(branch, draws=max(FEWEST_DRAWS, round(share * sampling.draws))),
                adjust=reference.members[0].adjusted,
                persist=sampling.is_full,
            )
        )
    progress("Sampling the mix", len(members), len(members))
    weights = tuple(member.weight for member in members)
    return Mix(tuple(posteriors), weights, reference)
