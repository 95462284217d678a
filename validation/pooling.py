"""How often the pooled posterior's interval covers the true 100-year level."""

import numpy as np

import stormpeak as sp
from validation.runner import Runner, mean_and_error, table, verdict

SAMPLES, SITES, STORMS, YEARS, THRESHOLD = 300, 16, 100, 70, 2.5
CASES = {
    "constant": (sp.Climate(-0.1, 2.7, THRESHOLD, STORMS / YEARS), 0),
    "first order": (
        sp.Climate([-0.1, 0.1, 0.05], [1.0, -0.3, 0.1], THRESHOLD, STORMS / YEARS, link="log"),
        1,
    ),
}
DEPENDENCE = {
    "none": ("independent", 0.0),
    "moderate": ("equal", 0.5),
    "strong": ("distance", 0.95),
    "perfect": ("identical", 0.0),
}


def trial(index: int, case: str, level: str, adjust: bool) -> dict[str, float]:
    """One pooled record."""
    (climate, order), (dependence, strength) = CASES[case], DEPENDENCE[level]
    storms = sp.simulate(
        climate, years=YEARS, sites=SITES, dependence=dependence, strength=strength, seed=index
    )
    model = sp.Model(sp.Fourier(order), sp.Fourier(order))
    posterior = sp.sample(
        model, storms.above(THRESHOLD), seed=index, chains=1, draws=1000, adjust=adjust
    )
    found, truth = posterior.return_level(100), climate.return_level(100)
    return {
        "too_high": found["low"].item() > truth,
        "too_low": found["high"].item() < truth,
        "sites": posterior.effective_sites,
    }


def report(run: Runner) -> str:
    """The page."""
    rows = []
    for case in CASES:
        for level in DEPENDENCE:
            found = run(trial, SAMPLES, case, level, True)
            covered, error = mean_and_error(1 - found["too_high"] - found["too_low"])
            unadjusted = "-"
            if case == "constant":
                naive = run(trial, SAMPLES, case, level, False)
                unadjusted = f"{1 - np.mean(naive['too_high'] + naive['too_low']):.1%}"
            sides = [f"{found[side].mean():.1%}" for side in ("too_high", "too_low")]
            rows.append(
                [
                    case,
                    level,
                    f"{found['sites'].mean():.1f}",
                    f"{covered:.1%} ± {error:.1%}",
                    *sides,
                    unadjusted,
                    verdict(covered, error, 0.92, 0.98),
                ]
            )
    header = [
        "Model",
        "Dependence",
        "Effective sites",
        "Coverage",
        "Too high",
        "Too low",
        "Unadjusted coverage",
        "Verdict",
    ]
    return (
        f"# Pooled sites\n\nEach row is {len(found)} records of about {STORMS} storms in {YEARS} "
        f"years at {SITES} sites, sampled by "
        "NUTS with 1,000 draws and the likelihood raised to one power. The target: the 95% "
        "interval covers the true "
        "100-year return level 92% to 98% of the time. ± is one Monte Carlo standard error.\n\n"
        "The constant climate has shape -0.1 and scale 2.7 m. The first-order one has shape "
        "-0.1 + 0.1 cos + 0.05 sin "
        "and log scale 1 - 0.3 cos + 0.1 sin. Moderate dependence is a Gaussian copula with 0.5 "
        "between all sites; "
        "strong has 0.95 between neighbours, falling with distance.\n\n" + table(header, rows)
    )
