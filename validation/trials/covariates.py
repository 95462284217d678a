"""The trials of Jonathan, Ewans and Forristall (2008)."""

from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma
from scipy.stats import chi2

import stormpeak as sp
from validation.trials.common import CONSTANT

YEARS, HALVES, QUARTILES = 25, (0, 180), (0.25, 0.5, 0.75)
PERIODS = (1e2, 1e3, 1e4, 1e5, 1e6)
DIRECTIONAL = sp.Model(sp.BySector(HALVES), sp.BySector(HALVES), "identity")
REJECTS = chi2.isf(0.05, 2)


def weibull_like(shape: float, scale: float) -> tuple[float, float]:
    """The shape and scale of the Weibull distribution with a GPD's mean and variance."""
    power = brentq(
        lambda k: gamma(1 + 2 / k) / gamma(1 + 1 / k) ** 2 - 1 - 1 / (1 - 2 * shape), 0.5, 5
    )
    return power, float(scale / (1 - shape) / gamma(1 + 1 / power))


_POWERS, _SCALES = zip(weibull_like(-0.1, 2), weibull_like(-0.3, 4), strict=True)
CASES = {
    "Case Study 1": sp.Climate([-0.1, -0.3], [2, 4], 4, 100, HALVES),
    "Case Study 2": sp.Climate([-0.1, -0.3], [2, 4], 4, 10, HALVES),
    "Case Study 3": sp.Climate([-0.1, -0.3], [3, 4], [4, 6], 100, HALVES),
    "Identical sectors": sp.Climate(-0.1, 2, 4, 100),
    "Weibull sectors": sp.Climate(_POWERS, _SCALES, 4, 100, HALVES, weibull=True),
}


def _record(index: int, case: str, years: float = YEARS) -> Any:
    return sp.simulate(CASES[case], years=years, fixed_count=True, seed=index)


def fits(index: int, case: str, threshold: float) -> dict[str, float]:
    """Both models at one threshold. A model that the sample cannot fix has no entries."""
    found: dict[str, Any] = {}
    likelihoods = []
    for name, model in (("constant", CONSTANT), ("directional", DIRECTIONAL)):
        try:
            estimate = sp.fit(model, _record(index, case).above(threshold))
        except sp.InputError:
            break
        if estimate.status in ("singular", "not-converged"):
            break
        likelihoods.append(estimate.log_likelihood)
        # With two sectors, each one's value is the constant plus or minus the contrast over root 2.
        terms = estimate.coefficients.reshape(2, -1)
        contrasts = [[1]] if name == "constant" else [[1, 1], [0.5**0.5, -(0.5**0.5)]]
        for parameter, values in zip(("shape", "scale"), terms @ contrasts, strict=True):
            found |= {f"{name} {parameter} {i + 1}": value for i, value in enumerate(values)}
        maximum = sp.maximum(estimate, counts="fixed")
        found |= {
            f"{name} {q}": v for q, v in zip(QUARTILES, maximum.quantile(QUARTILES), strict=True)
        }
        if case == "Case Study 1":
            found |= {f"{name} {p:g} years": maximum.over(p).quantile(0.5) for p in PERIODS}
    if len(likelihoods) == 2:
        found["rejected"] = 2 * (likelihoods[1] - likelihoods[0]) > REJECTS
    return found


def century(index: int, case: str) -> dict[str, float]:
    """The largest storm of 100 years."""
    return {"maximum": _record(index, case, 100).hs.max()}


def weibull(index: int) -> dict[str, float]:
    """The median 100-year maximum from Weibull fits to the Weibull sectors, apart and together."""
    storms = _record(index, "Weibull sectors")
    first = storms.peaks["direction"].values < HALVES[1]
    halves = [
        sp.fit_weibull(sp.Storms.from_peaks(storms.hs[own], years=YEARS).above(4))
        for own in (first, ~first)
    ]
    shapes, scales = np.transpose([(one.shape, one.scale) for one in halves])
    apart = sp.Climate(shapes, scales, 4, 100, HALVES, weibull=True)
    together = sp.fit_weibull(storms.above(4)).return_level(100 / np.log(2))
    return {"directional": apart.maximum_quantile(0.5), "constant": together.item()}
