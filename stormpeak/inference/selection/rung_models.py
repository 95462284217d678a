"""The model of each rung of the default ladder: the terms that its own storms support.

A low rung has the storms to draw the edge of a land shadow, and a high one may carry no term at
all. Akaike's criterion chooses, one kind of term at a time.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stormpeak.inference.frequentist.estimate import Estimate, fit, site_inflation
from stormpeak.inference.selection.candidates import HIGHEST_ORDER
from stormpeak.messages import InputError
from stormpeak.models.default_priors import prior_blocks, with_terms
from stormpeak.models.model import Model
from stormpeak.models.prior import Prior
from stormpeak.models.terms import Fourier, Smooth, Term, Terms
from stormpeak.storms.exceedances import Exceedances

HIGHEST_ORDERS = {"direction": HIGHEST_ORDER, "season": 2}
# The storms that each coefficient of a Fourier series needs, and that a smooth term needs.
STORMS_PER_COEFFICIENT, STORMS_TO_SMOOTH = 7, 100
# A smooth term that has shrunk to nothing ties with no term, so it must win by this much.
MARGIN = 2.0


class RungModel(NamedTuple):
    """A rung's model, and the fit of its terms, or of the constant model if that fails."""

    model: Model
    estimate: Estimate


def rung_model(peaks: Exceedances, common: Model, fixed: Terms, seasonal: bool) -> RungModel:
    """The common model, with the terms in direction and season that these peaks support.

    `fixed` are terms that both parameters will have, and `seasonal` makes a dated record keep a
    term in season whatever its score.
    """
    chosen: dict[str, Terms] = {"direction": Terms(), "season": Terms(), "shape": Terms()}

    def fitted(terms: dict[str, Terms]) -> Estimate | None:
        shape, scale = common.shape + terms["shape"], common.scale + terms["direction"]
        return _fit(Model(shape + fixed, scale + terms["season"] + fixed, common.link), peaks)

    best = fitted(chosen)
    for kind in chosen:
        offered = _offered(kind, chosen, common, peaks)
        if kind == "season" and seasonal and offered:
            best, chosen[kind] = None, Terms(offered[:1])
        for term in offered:
            estimate = fitted(chosen | {kind: Terms([term])})
            if estimate and (not best or estimate.aic + MARGIN * term.penalised < best.aic):
                best, chosen[kind] = estimate, Terms([term])
    scale = common.scale + chosen["direction"] + chosen["season"]
    model = with_terms(common, common.shape + chosen["shape"], scale, peaks)
    added = (term for terms in chosen.values() for term in terms)
    learned = _learned_priors(best, added) if best else {}
    model = Model(model.shape, model.scale, model.link, learned | dict(model.priors))
    return RungModel(model, best or fit(Model(), peaks))


def given_model(peaks: Exceedances, model: Model, fixed: Terms) -> RungModel:
    """A model that the user gave, on one rung."""
    estimate = _fit(Model(model.shape + fixed, model.scale + fixed, model.link), peaks)
    return RungModel(model, estimate or fit(Model(), peaks))


def _fit(model: Model, peaks: Exceedances) -> Estimate | None:
    try:
        estimate = fit(model, peaks)
    except InputError:
        return None
    return estimate if estimate.has_errors else None


def _offered(kind: str, chosen: dict[str, Terms], common: Model, peaks: Exceedances) -> list[Term]:
    """The terms to try, from the simplest. The shape may vary if the scale does."""
    circle = "season" if kind == "season" else "direction"
    present = "time" in peaks.storms.peaks if circle == "season" else peaks.directed.any()
    if circle in common.covariates or not present or (kind == "shape" and not chosen["direction"]):
        return []
    angles = peaks.covariate(circle)
    known = np.isfinite(angles)
    storms = np.unique(peaks.storm[known]).size
    if storms == 0 or np.ptp(angles[known]) == 0:
        return []
    most = (storms // STORMS_PER_COEFFICIENT - common.size) // 2
    if kind == "shape":
        return [Fourier(1)] * (storms >= STORMS_TO_SMOOTH)
    series = [Fourier(k, circle) for k in range(1, min(most, HIGHEST_ORDERS[circle]) + 1)]
    return [*series, *[Smooth(circle)] * (storms >= STORMS_TO_SMOOTH)]


def _learned_priors(estimate: Estimate, added: Iterable[Term]) -> dict[str, Prior]:
    """Normal priors at the most likely roughness, on which the sampler is several times faster."""
    names = {f"scale_smooth_{term.of}" for term in added if term.penalised}
    if estimate.penalty is None:
        return {}
    spreads = np.sqrt(site_inflation(estimate.basis) / np.maximum(estimate.penalty, 1e-12))
    return {
        block.name: Prior("Normal", mu=0, sigma=spreads[block.start])
        for block in prior_blocks(estimate.basis)
        if block.name in names
    }
