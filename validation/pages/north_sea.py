"""The page on Elsinghorst et al. (1998)."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import stormpeak as sp
from validation import verdicts as v
from validation.markdown import panels, picture
from validation.real import absent, real_storms
from validation.runner import Runner
from validation.trials import north_sea as trials
from validation.trials.common import LEVEL
from validation.trials.north_sea import PERIODS, QUANTITIES, SIZES, YEARS

# The threshold; then the shape, the scale and the three levels, each with its interval.
SITES = {
    "NNS1": "9.3 -0.20 -0.26 -0.10 3.8 3.4 4.2 22.6 21.3 25.3 24.0 22.3 27.7 25.2 23.6 30.3",
    "NNS2": "10.2 -0.19 -0.26 -0.08 3.7 3.2 4.1 23.4 22.0 26.4 24.9 22.9 29.1 26.1 24.3 31.8",
    "NNS3": "10.4 -0.24 -0.31 -0.14 4.2 3.7 4.7 23.6 22.5 26.1 24.8 23.3 28.3 25.7 24.3 30.4",
    "NNS4": "8.6 -0.26 -0.33 -0.17 4.4 4.0 5.0 22.0 21.0 24.1 23.0 21.8 25.9 23.9 22.7 27.6",
    "NNS5": "8.6 -0.22 -0.29 -0.11 4.3 3.7 4.9 22.8 21.5 25.6 24.3 22.5 28.1 25.5 23.8 30.5",
    "CNS1": "9.2 -0.24 -0.31 -0.12 2.9 2.5 3.3 18.3 17.5 20.1 19.1 18.2 21.7 19.8 18.9 23.3",
    "CNS2": "9.7 -0.26 -0.32 -0.14 2.9 2.5 3.3 18.4 17.8 20.0 19.2 18.4 21.5 19.8 19.0 22.8",
    "CNS3": "8.9 -0.23 -0.30 -0.10 2.8 2.4 3.2 17.8 17.0 19.7 18.7 17.6 21.4 19.4 18.4 23.2",
    "CNS4": "9.6 -0.25 -0.31 -0.14 3.0 2.6 3.3 18.6 17.9 20.2 19.4 18.6 21.7 20.1 19.3 23.2",
    "CNS5": "8.8 -0.22 -0.29 -0.09 2.8 2.4 3.2 18.1 17.2 20.0 19.0 17.9 21.9 19.8 18.7 23.9",
    "SNS1": "7.4 -0.20 -0.26 -0.11 2.8 2.5 3.1 17.1 16.2 18.9 18.1 17.0 20.6 19.0 17.9 22.4",
    "SNS2": "7.1 -0.20 -0.26 -0.12 2.4 2.2 2.7 15.4 14.8 16.8 16.3 15.5 18.2 17.0 16.2 19.6",
    "SNS3": "7.4 -0.22 -0.28 -0.12 2.3 2.0 2.5 15.0 14.3 16.4 15.7 14.9 17.7 16.3 15.5 19.0",
    "SNS4": "7.1 -0.22 -0.27 -0.14 2.5 2.3 2.8 15.6 15.0 17.0 16.4 15.6 18.3 17.1 16.3 19.5",
    "SNS5": "6.7 -0.25 -0.31 -0.17 2.3 2.1 2.6 13.9 13.4 14.9 14.4 13.9 15.8 14.9 14.4 16.7",
}
ROUNDING = np.array([0.05, 0.005, 0.05])
LABELS = dict(zip(QUANTITIES, ("shape", "scale", *(f"{p} years" for p in PERIODS)), strict=True))
# By sample size: the shares of misses on the left and right for each quantity, then the bias.
TABLE_3 = {
    100: "0.025 0.099, 0.078 0.029, 0.031 0.041, 0.031 0.040, 0.036 0.032, -0.26",
    400: "0.022 0.018, 0.031 0.021, 0.032 0.011, 0.029 0.011, 0.027 0.011, -0.20",
    1000: "0.029 0.017, 0.019 0.027, 0.032 0.014, 0.033 0.016, 0.037 0.016, -0.19",
}
TABLE_4 = {
    100: "0.019 0.031, 0.017 0.033, 0.024 0.150, 1.16",
    400: "0.022 0.034, 0.027 0.028, 0.032 0.097, 0.87",
}
WEIBULL_SHAPES = (0.7, 1.0, 1.3)
SAMPLES, REPEATS = 1000, 20
NOT_THE_FIT_ALONE = (
    "A parametric interval for the shape, or for the scale in proportion to itself, depends only "
    "on the fitted shape and the count. Yet the paper's differ at one shape: at -0.22 they are "
    "0.13 wide at SNS4 and 0.20 at CNS5. So they rest on something that is not printed, such as "
    "the peaks themselves or few resamples."
)
WHY = {
    "shape": NOT_THE_FIT_ALONE,
    "scale": NOT_THE_FIT_ALONE,
    "table 3": (
        "With 100 peaks many refits have a shape near or under -0.5, and the intervals turn on "
        "how those are treated. The paper does not say. Ours miss less often in these rows."
    ),
    "weibull": (
        "No shape gives both the printed bias and the printed coverage. A bias near +1 puts the "
        "truth to the left of many intervals, where the paper has only 2% to 3%. At shape 1, "
        "the exponential, the GPD is exact and the coverage is right. At other shapes it is "
        "poor, so we do not confirm that the method is robust to a Weibull truth."
    ),
}


def _fit_of(site: str) -> np.ndarray:
    return np.array(SITES[site].split(), float)[[0, 1, 4]]


def _slack(run: Runner, site: str) -> Any:
    """How far the unprinted digits can reach: the same seed at the corners of the rounding."""
    corners = (_fit_of(site) + sign * ROUNDING for sign in (-1, 1))
    low, high = (run(trials.site, 1, *corner.tolist()).loc[0] for corner in corners)
    return (high - low).abs() / 2


def _site_rows(run: Runner, site: str) -> list[v.Row]:
    found = run(trials.site, REPEATS, *_fit_of(site).tolist())
    (mean, error), slack = v.mean_and_error(found), _slack(run, site)
    rows = []
    for name, words in zip(QUANTITIES, np.reshape(SITES[site].split()[1:], (-1, 3)), strict=True):
        own = [name, f"{name} low", f"{name} high"]
        numbers = mean[own], error[own], found.std()[own], slack[own]
        label = f"{site}, {LABELS[name]}"
        rows.append(
            v.compared(label, v.RECOMPUTED, " ".join(words), *numbers, why=WHY.get(name, ""))
        )
    return rows


def _levels_figure(run: Runner) -> str:
    axes, places = panels(1, 3), np.arange(len(SITES))
    ours = pd.DataFrame(
        [run(trials.site, REPEATS, *_fit_of(site).tolist()).mean() for site in SITES]
    )
    theirs = np.array([text.split()[7:] for text in SITES.values()], float).reshape(-1, 3, 3)
    for ax, name, printed in zip(axes, QUANTITIES[2:], theirs.transpose(1, 2, 0), strict=True):
        own = ours[[name, f"{name} low", f"{name} high"]].to_numpy().T
        for shift, label, values in ((-0.17, "Published", printed), (0.17, "Ours", own)):
            ax.errorbar(
                places + shift, values[0], np.abs(values[1:] - values[0]), fmt=".", label=label
            )
        ax.set_xticks(places, list(SITES), rotation=90, fontsize=7)
        ax.set(title=LABELS[name], ylabel="Storm severity (m)")
    return picture(
        axes, run.reports, "north-sea-levels", "Table 2: levels and their 95% intervals."
    )


def _endpoint_rows(run: Runner) -> list[v.Row]:
    each = {site: run(trials.site, REPEATS, *_fit_of(site).tolist()) for site in SITES}
    north = [site for site in SITES if site.startswith("NNS")]
    others = [site for site in SITES if site not in north]
    reach = ["endpoint down", "endpoint up"]
    typical = pd.concat([each[site][reach] for site in north]).groupby(level=0).median()
    widest = max(north, key=lambda site: each[site]["endpoint up"].mean())
    rows = []
    for name, published, found, sites in (
        ("typical", "-3 10", typical, north),
        ("widest", "-4 18", each[widest][reach], [widest]),
    ):
        slack = np.median([_slack(run, site)[reach] for site in sites], axis=0)
        label, (mean, error) = (
            f"NNS, {name} interval about the endpoint (m)",
            v.mean_and_error(found),
        )
        rows.append(
            v.compared(
                label,
                v.RECOMPUTED,
                published,
                mean,
                error,
                found.std(),
                slack,
            )
        )
    widths = [
        sum(each[s][reach] @ [-1, 1] for s in group) / len(group) for group in (others, north)
    ]
    ratio = v.mean_and_error(widths[0] / widths[1])
    rows.append(
        v.claimed(
            "Its width elsewhere, over that in the NNS", v.RECOMPUTED, "narrower", ratio, high=1
        )
    )
    for name, group, published in (("NNS", north, "20"), ("CNS and SNS", others, "10")):
        room = pd.concat(
            [run(trials.headroom, 200, *_fit_of(s).tolist())["headroom"] for s in group]
        )
        label = f"{name}, endpoint above the largest storm (%)"
        # The sites of a region share their storms, so the paper saw about one record of each.
        rows.append(v.compared(label, v.IMITATED, published, *v.mean_and_error(room), room.std()))
    return rows


def _coverage_rows(
    run: Runner, label: str, basis: str, climate: Any, published: str
) -> list[v.Row]:
    found = run(trials.coverage, SAMPLES, climate)
    *misses, bias = published.split(", ")
    truths = (climate.shape, climate.scale, *map(climate.return_level, PERIODS))
    pairs = list(zip(QUANTITIES, truths, strict=True))[-len(misses) :]
    why = WHY.get("weibull" if climate.weibull else "table 3", "")
    rows = [
        v.shares(
            f"{label}: {LABELS[name]}", basis, words, v.outside(found, name, truth), SAMPLES, why
        )
        for (name, truth), words in zip(pairs, misses, strict=True)
    ]
    standardised = (found[LEVEL] - climate.return_level(100)) / found[LEVEL].std()
    mean, error = v.mean_and_error(standardised)
    return [*rows, v.compared(f"{label}: bias", basis, bias, mean, error, SAMPLES**-0.5, why=why)]


def _stability(run: Runner) -> list[str]:
    axes, rows = panels(1, 2), []
    for family, climate in trials.FAMILIES.items():
        found = run(trials.stability, SAMPLES, family)
        for ax, name in zip(axes, ("shape", LEVEL), strict=True):
            low, middle, high = (
                found[[f"{name} {n}" for n in SIZES]].quantile([0.25, 0.5, 0.75]).values
            )
            line = ax.plot(SIZES, middle, label=family)[0]
            ax.fill_between(SIZES, low, high, alpha=0.2, color=line.get_color())
        axes[1].axhline(climate.return_level(100), color=line.get_color(), linestyle=":")
        move = v.median_and_error(100 * (found[f"{LEVEL} 500"] / found[f"{LEVEL} 100"] - 1))
        label = f"{family}: change in the 100-year level from 100 storms to 500 (%)"
        words, ends = (
            ("insensitive", (-5, 5)) if climate.sectors is None else ("unstable", (5, np.inf))
        )
        rows.append(v.claimed(label, v.IMITATED, words, move, *ends))
    for ax, label in zip(axes, ("Shape", "100-year level (m)"), strict=True):
        ax.set(xlabel="Number of storms fitted", ylabel=label)
    caption = "Medians and quartiles over simulated records. The dotted lines are the true levels."
    parts = [v.judged(rows), picture(axes, run.reports, "north-sea-stability", caption)]
    storms = real_storms("north-sea.csv", 31)
    if storms is None:
        return [*parts, absent("north-sea.csv")]
    table, axes = sp.threshold_stability(storms), panels(1, 2)
    for ax, name in zip(axes, ("shape", "return_level"), strict=True):
        sp.plots.stability(table, name, ax=ax)
    caption = (
        "Real peaks of Hs from another North Sea hindcast, 628 storms from 1964 to 1995 "
        "(Oceanweather, through the R package threshr)."
    )
    return [*parts, picture(axes, run.reports, "north-sea-real", caption)]


def report(run: Runner) -> str:
    """The page."""
    table_3 = [
        _coverage_rows(
            run, f"{size} peaks", v.SIMULATED, sp.Climate(-0.2, 1, 0, size / YEARS), text
        )
        for size, text in TABLE_3.items()
    ]
    table_4 = [
        _coverage_rows(
            run,
            f"Weibull {shape:g}, {size} peaks",
            v.IMITATED,
            sp.Climate(shape, 1, 0, size / YEARS, weibull=True),
            TABLE_4[size],
        )
        for shape, size in product(WEIBULL_SHAPES, TABLE_4)
    ]
    parts = [
        "## Tables 1 and 2",
        "Each row is an estimate and the ends of its parametric studentised 95% interval, from the "
        f"printed fit to 400 storms in 25 years. Ours is the mean of {REPEATS} bootstraps of 1,000 "
        "resamples. The paper does not give its number of resamples, and is taken to have 1,000.",
        _levels_figure(run),
        v.judged([row for site in SITES for row in _site_rows(run, site)]),
        "## Endpoints",
        "From the printed fits: "
        + ", ".join(
            f"{s} {u - scale / shape:.1f}" for s in SITES for u, shape, scale in [_fit_of(s)]
        )
        + " m. The paper prints none, but describes them.",
        v.judged(_endpoint_rows(run)),
        "## Table 3: coverage and bias",
        f"The shares of {SAMPLES:,} GPD samples, of shape -0.2, in which the truth lies to the "
        "left and to the right of the interval. The bias is that of the 100-year level, over its "
        "standard deviation.",
        v.judged([row for rows in table_3 for row in rows]),
        "## Table 4: a Weibull truth",
        "The same for Weibull excesses. The paper does not give its Weibull parameters, so three "
        "shapes stand for a tail that is heavier than the exponential, the same, and lighter.",
        v.judged([row for rows in table_4 for row in rows]),
        "## Threshold stability",
        "The paper finds estimates that hardly move with the threshold in the centre and south, "
        "and blames their drift in the north on a mix of storm families. Here one family has the "
        "parameters of CNS1. Two families have its shape, and scales of 4.2 m from a third of the "
        "compass and 1.5 m from the rest.",
        *_stability(run),
    ]
    return v.paper_page("North Sea", "Elsinghorst et al. (1998)", parts)
