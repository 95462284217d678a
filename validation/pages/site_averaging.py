"""Figures 4 to 7 of Jonathan and Ewans (2007): bias against sample size, sites and noise."""

from itertools import product
from typing import Any

import numpy as np

from validation import verdicts as v
from validation.markdown import panels, picture
from validation.runner import Runner
from validation.trials import hurricanes as trials
from validation.trials.common import LEVEL

SIZES, SITES = (10, 30, 100, 1000, 10_000, 100_000), (1, 10, 50, 200)
CORRELATIONS = {1.0: "0.73", 2.0: "0.47", 5.0: "0.15"}
LABELS = {"shape": "Shape", "scale": "Scale (m)", LEVEL: "100-year level (m)"}
FEWEST_PEAKS, MANY_PEAKS, MOST_PEAKS = 100, 10_000, 200_000
FADES = (
    "At this noise the sites share their largest storms, and the gain from more sites has faded "
    "by 100 storms. The paper does not say at which sample sizes it holds."
)


def _fits(run: Runner, size: int, sites: int, noise: float) -> Any:
    return run(trials.averaging, 1000 if size * sites <= MANY_PEAKS else 100, size, sites, noise)


def _figure(run: Runner) -> str:
    axes = panels(len(CORRELATIONS), len(LABELS))
    for (row, noise), sites in product(zip(axes, CORRELATIONS, strict=True), SITES):
        sizes = [size for size in SIZES if FEWEST_PEAKS <= size * sites <= MOST_PEAKS]
        found = [v.median_and_error(_fits(run, size, sites, noise)) for size in sizes]
        for ax, (name, label) in zip(row, LABELS.items(), strict=True):
            medians, errors = np.transpose([(median[name], error[name]) for median, error in found])
            ax.errorbar(
                sizes, medians, errors, marker=".", label=f"{sites} site{'s' * (sites > 1)}"
            )
            ax.set(xscale="log", xlabel="Storms", ylabel=label, title=f"Noise {noise:g} m")
    caption = "The median estimate, with its Monte Carlo error."
    return picture(axes, run.reports, "hurricanes-averaging", caption)


def site_averaging(run: Runner) -> list[str]:
    """The section."""
    rows = [
        v.compared(
            f"Noise {noise:g} m: rank correlation",
            v.SIMULATED,
            published,
            *v.mean_and_error(run(trials.correlation, 200, noise)["correlation"]),
        )
        for noise, published in CORRELATIONS.items()
    ]

    def gain(name: str, noise: float, first: tuple[int, int], second: tuple[int, int]) -> Any:
        """The median estimate at one (storms, sites), less that at another."""
        one, other = (
            v.median_and_error(_fits(run, *cell, noise)[name]) for cell in (first, second)
        )
        return one[0] - other[0], np.hypot(one[1], other[1])

    small, pooled, large = (100, 1), (100, 50), (100_000, 1)
    few, few_pooled = (10, 10), (10, 200)
    up, down, none = (0, np.inf), (-np.inf, 0), (0, 0)
    for label, words, name, noise, cells, ends in (
        ("100 storms, bias", "too negative", "shape", 1.0, (small, large), down),
        ("100 storms, bias", "too large", "scale", 1.0, (small, large), up),
        ("100 storms, bias", "too low", LEVEL, 1.0, (small, large), down),
        ("10 storms, from 10 sites to 200", "less biased", "shape", 1.0, (few_pooled, few), up),
        ("10 storms, from 10 sites to 200", "less biased", "scale", 1.0, (few_pooled, few), down),
        ("10 storms, from 10 sites to 200", "no evident gain", LEVEL, 1.0, (few_pooled, few), none),
        ("100 storms, from 1 site to 50", "less biased", "shape", 1.0, (pooled, small), up),
        ("100 storms, from 1 site to 50", "no evident gain", LEVEL, 1.0, (pooled, small), none),
        ("100 storms, from 1 site to 50", "a clear gain", LEVEL, 5.0, (pooled, small), up),
        ("100 storms, from 1 site to 50", "no gain", LEVEL, 0.0, (pooled, small), none),
    ):
        quantity = f"Noise {noise:g} m, {label}: {LABELS[name].lower()}"
        why = FADES if cells[0] == pooled else ""
        rows.append(
            v.claimed(
                quantity, v.SIMULATED, words, gain(name, noise, *cells), ends[0], ends[1], why
            )
        )
    text = (
        "The paper does not say where its GPD(-0.02, 2.4) starts. Here it starts at the 2.5 m "
        "threshold, at 170 storms in 105 years, with normal noise at each site. A point is 1,000 "
        "records, or 100 where a record has over 10,000 peaks; records of over 200,000 peaks are "
        "left out. The noise changes the tail, so bias is measured from the estimate on 100,000 "
        "storms. The rows test the paper's statements about its curves."
    )
    return [text, _figure(run), v.judged(rows)]
