"""The page on Jonathan, Ewans and Forristall (2008)."""

from typing import Any

import numpy as np
from scipy.stats import genpareto, poisson

import stormpeak as sp
from validation import verdicts as v
from validation.markdown import panels, picture, table
from validation.runner import Runner
from validation.trials import covariates as trials
from validation.trials.covariates import CASES, HALVES, PERIODS, QUARTILES, YEARS

SAMPLES = 1000
ONE, TWO, THREE, SAME, WEIBULL = CASES
THRESHOLDS = {
    ONE: range(4, 13),
    TWO: range(4, 10),
    THREE: range(6, 13),
    SAME: range(4, 11, 3),
    WEIBULL: range(4, 11, 3),
}
MODELS = ("directional", "constant")
FEW_PEAKS = (
    "Only about 35 peaks of each sector exceed 10 m. With so few, the deviance is not yet "
    "chi-square, and the test rejects too often."
)


def _fits(run: Runner, case: str, threshold: int) -> Any:
    return run(trials.fits, SAMPLES, case, threshold)


def _bias(run: Runner, case: str, threshold: int, model: str) -> tuple[float, float]:
    """Of the median 100-year maximum, as the median over the samples."""
    found = _fits(run, case, threshold)[f"{model} 0.5"]
    return v.median_and_error(found - CASES[case].maximum_quantile(0.5))


def _rejected(run: Runner, case: str, threshold: int) -> tuple[float, float]:
    return v.mean_and_error(_fits(run, case, threshold)["rejected"])


def _case(run: Runner, case: str) -> list[str]:
    """A case's figure, and its numbers by threshold."""
    climate, heights = CASES[case], np.array(THRESHOLDS[case])
    found, axes = [_fits(run, case, height) for height in THRESHOLDS[case]], panels(2, 2)

    def draw(ax: Any, column: str, label: str) -> None:
        low, middle, high = np.transpose([one[column].quantile(QUARTILES) for one in found])
        line = ax.plot(heights, middle, label=label)[0]
        ax.fill_between(heights, low, high, alpha=0.2, color=line.get_color())

    for ax, name in zip(axes[0], ("shape", "scale"), strict=True):
        draw(ax, f"directional {name} 1", "Sector 1")
        draw(ax, f"constant {name} 1", "Constant")
        draw(ax, f"directional {name} 2", "Sector 2")
    for shape, scale, start in (
        () if climate.weibull else np.transpose(climate.at(np.array([90.0, 270])))
    ):
        axes[0, 0].axhline(shape, color="k", linestyle=":")
        axes[0, 1].plot(heights, scale + shape * (heights - start), "k:")
    axes[1, 0].plot(heights, [one["rejected"].mean() for one in found], ".-")
    axes[1, 0].set_ylim(0, 1.03)
    for model in MODELS:
        draw(axes[1, 1], f"{model} 0.5", model.title())
    axes[1, 1].axhline(climate.maximum_quantile(0.5), color="k", linestyle=":")
    labels = ("Shape", "Scale (m)", "Constant model rejected", "Median 100-year maximum (m)")
    for ax, label in zip(axes.flat, labels, strict=True):
        ax.set(xlabel="Threshold (m)", ylabel=label)

    def quartiles(one: Any, model: str) -> str:
        middle, error = v.median_and_error(one[[f"{model} {q}" for q in QUARTILES]])
        return ", ".join(f"{value:.2f}" for value in middle) + f" ± {error.max():.2f}"

    rows = [
        [
            f"{height}",
            f"{one['rejected'].count()}",
            f"{one['rejected'].mean():.1%}",
            *(quartiles(one, m) for m in MODELS),
        ]
        for height, one in zip(heights, found, strict=True)
    ]
    truth = ", ".join(f"{climate.maximum_quantile(q):.2f}" for q in QUARTILES)
    header = [
        "Threshold (m)",
        "Samples fitted",
        "Constant rejected",
        "Directional quartiles (m)",
        "Constant quartiles (m)",
    ]
    caption = "Medians and quartiles over the samples. The dotted lines are the truth."
    return [
        picture(axes, run.reports, f"covariates-{case.lower().replace(' ', '-')}", caption),
        table(header, [*rows, ["Truth", "", "", truth, truth]]),
    ]


def _printed_rows(run: Runner) -> list[v.Row]:
    rows = []
    for case, published in ((ONE, "24 17.33"), (THREE, "34 18.33")):
        shape, scale, start = CASES[case].at(np.array([90.0, 270]))
        rows.append(
            v.compared(
                f"{case}: endpoints (m)",
                v.RECOMPUTED,
                published,
                start - scale / shape,
                why="Sector 2 ends at 6 + 4 / 0.3 = 19.33 m. The printed value is a slip.",
            )
        )
    rate, first = CASES[ONE].exceedance_rate, sp.Climate(-0.1, 2, 4, 50).exceedance_rate
    rows += [
        v.claimed(
            "Years between storms above sector 2's endpoint",
            v.RECOMPUTED,
            "about 1,200",
            (1 / rate(4 + 4 / 0.3), 0),
            1150,
            1250,
        ),
        v.claimed("Storms above 9.6 m", v.RECOMPUTED, "250", (YEARS * rate(9.6), 0), 245, 255),
        v.claimed(
            "Their share from sector 1",
            v.RECOMPUTED,
            "about 20%",
            (first(9.6) / rate(9.6), 0),
            0.15,
            0.25,
        ),
    ]
    for case in (ONE, TWO, THREE):
        maxima = run(trials.century, SAMPLES, case)["maximum"]
        below = np.mean([maxima <= CASES[case].maximum_quantile(q) for q in QUARTILES], axis=1)
        error = np.sqrt(np.multiply(QUARTILES, QUARTILES[::-1]) / len(maxima))
        rows.append(
            v.compared(
                f"{case}: centuries under the theory's quartiles",
                v.SIMULATED,
                "0.25 0.50 0.75",
                below,
                error,
            )
        )
    return rows


def _claims(run: Runner) -> dict[str, list[v.Row]]:
    def row(label: str, words: str, found: Any, low: float, high: float, why: str = "") -> v.Row:
        return v.claimed(label, v.SIMULATED, words, found, low, high, why)

    def worst(case: str, heights: Any, model: str = "directional") -> tuple[float, float]:
        return max((_bias(run, case, height, model) for height in heights), key=lambda b: abs(b[0]))

    def shape_move(case: str, column: str, low: int, high: int) -> tuple[float, float]:
        return v.median_and_error(_fits(run, case, high)[column] - _fits(run, case, low)[column])

    one, spread = _fits(run, SAME, 4), _fits(run, ONE, 6)
    widths = [np.ptp(spread[f"{model} 0.5"].quantile([0.25, 0.75]).values) for model in MODELS]
    truth, weibull = CASES[WEIBULL].maximum_quantile(0.5), run(trials.weibull, SAMPLES)
    inf = np.inf
    return {
        ONE: [
            row(
                "Sector 1's shape at 8 m, less that at 4 m",
                "steady",
                shape_move(ONE, "directional shape 1", 4, 8),
                -0.03,
                0.03,
            ),
            row(
                "The constant model's shape: the same",
                "not constant",
                shape_move(ONE, "constant shape 1", 4, 8),
                -inf,
                -0.03,
            ),
            row("Rejection at 8 m", "nearly certain", _rejected(run, ONE, 8), 0.9, 1),
            row(
                "Directional bias, the worst from 4 to 8 m (m)",
                "excellent agreement",
                worst(ONE, range(4, 9)),
                -0.2,
                0.2,
            ),
            row("Constant bias at 4 m (m)", "too high", _bias(run, ONE, 4, "constant"), 0.2, inf),
            row(
                "Constant bias at 9 m (m)",
                "relatively good",
                _bias(run, ONE, 9, "constant"),
                -0.2,
                0.2,
            ),
            row(
                "Interquartile range at 6 m, directional over constant",
                "similar",
                (widths[0] / widths[1], widths[0] / widths[1] * 1.65 / np.sqrt(len(spread))),
                0.5,
                2,
            ),
        ],
        TWO: [
            row("Rejection at 5 m", "reliable", _rejected(run, TWO, 5), 0.8, 1),
            row("Rejection at 7 m", "not reliable", _rejected(run, TWO, 7), 0, 0.8),
            row(
                "Directional bias, the worst from 4 to 8 m (m)",
                "small",
                worst(TWO, range(4, 9)),
                -1,
                1,
            ),
            row("Constant bias: the same", "small", worst(TWO, range(4, 9), "constant"), -1, 1),
        ],
        THREE: [
            row("Rejection at 7 m", "clear", _rejected(run, THREE, 7), 0.9, 1),
            row(
                "Directional bias at 6 m (m)",
                "under 0.2 m too low",
                _bias(run, THREE, 6, "directional"),
                -0.2,
                0,
            ),
            row(
                "Constant bias at 6 m (m)",
                "over 1.5 m too low",
                _bias(run, THREE, 6, "constant"),
                -inf,
                -1.5,
            ),
            row(
                "Directional bias, the worst below 10 m (m)",
                "within 1 m",
                worst(THREE, range(6, 10)),
                -1,
                1,
            ),
        ],
        SAME: [
            *(
                row(
                    f"Rejection at {h} m",
                    "the constant model is adequate",
                    _rejected(run, SAME, h),
                    0.05,
                    0.05,
                    FEW_PEAKS,
                )
                for h in THRESHOLDS[SAME]
            ),
            row(
                "Directional less constant median maximum at 4 m (m)",
                "very similar",
                v.median_and_error(one["directional 0.5"] - one["constant 0.5"]),
                -0.2,
                0.2,
            ),
        ],
        WEIBULL: [
            v.claimed(label, v.IMITATED, words, found, low, high)
            for label, words, found, low, high in (
                (
                    "Weibull fits by sector: bias (m)",
                    "accurate",
                    v.median_and_error(weibull["directional"] - truth),
                    -0.2,
                    0.2,
                ),
                (
                    "One Weibull fit: size of the bias (m)",
                    "biased",
                    np.abs(v.median_and_error(weibull["constant"] - truth)),
                    0.2,
                    inf,
                ),
                (
                    "GPD fits by sector at 4 m: size of the bias (m)",
                    "biased",
                    np.abs(_bias(run, WEIBULL, 4, "directional")),
                    0.2,
                    inf,
                ),
                (
                    "One GPD fit at 4 m: size of the bias (m)",
                    "biased",
                    np.abs(_bias(run, WEIBULL, 4, "constant")),
                    0.2,
                    inf,
                ),
            )
        ],
    }


def _long_periods(run: Runner) -> list[str]:
    ax, truth = panels(1, 1), np.array([CASES[ONE].maximum_quantile(0.5, p) for p in PERIODS])

    def curve(model: str, threshold: int) -> tuple[Any, Any]:
        return v.median_and_error(
            _fits(run, ONE, threshold)[[f"{model} {p:g} years" for p in PERIODS]]
        )

    constant = [curve("constant", threshold) for threshold in range(6, 12)]
    ax.plot(
        PERIODS,
        np.transpose([c for c, _ in constant]),
        color="0.6",
        label=["Constant, 6 to 11 m"] + ["_"] * 5,
    )
    middle, error = curve("directional", 4)
    ax.plot(PERIODS, middle, "--", label="Directional, 4 m")
    ax.plot(PERIODS, truth, "k:", label="Truth")
    ax.set(xscale="log", xlabel="Period (years)", ylabel="Median maximum (m)")
    rows = [
        v.claimed(
            f"Directional bias at {p:,.0f} years (m)",
            v.SIMULATED,
            "agrees reasonably",
            (m - t, e),
            -0.5,
            0.5,
        )
        for p, m, e, t in zip(PERIODS, middle, error, truth, strict=True)
    ]
    best = min(((abs(c.iloc[-1] - truth[-1]), e.iloc[-1]) for c, e in constant))
    rows.append(
        v.claimed(
            "The constant model's least error at a million years (m)",
            v.SIMULATED,
            "inaccurate",
            best,
            0.5,
        )
    )
    return [picture(ax, run.reports, "covariates-periods", "Case Study 1."), v.judged(rows)]


def _appendix() -> list[v.Row]:
    """Both of the appendix's sums, term by term, for one fit above 8 m."""
    storms = sp.simulate(CASES[ONE], years=YEARS, fixed_count=True)
    peaks, heights = storms.above(8), np.linspace(15, 20, 11)[:, None]
    estimate, first = sp.fit(trials.DIRECTIONAL, peaks), peaks.covariate("direction") < HALVES[1]
    values = estimate.standard_errors(100, directions=[90, 270])["estimate"].to_series()
    counts, sums = np.arange(10_000), np.ones((2, heights.size))
    for angle, above in ((90, first.sum()), (270, (~first).sum())):
        chance = genpareto.sf(heights, values[f"shape at {angle}"], 8, values[f"scale at {angle}"])
        for row, share in enumerate((1, above / (len(storms) / 2))):
            sums[row] *= (1 - share * chance) ** counts @ poisson.pmf(
                counts, 100 / YEARS * above / share
            )
    ours = sp.maximum(estimate).cdf(heights[:, 0])
    return [
        v.compared(
            f"The {name} sum less stormpeak's distribution, at most",
            v.RECOMPUTED,
            "0.00000000",
            np.abs(row - ours).max(),
        )
        for name, row in zip(("conditional", "unconditional"), sums, strict=True)
    ]


def report(run: Runner) -> str:
    """The page."""
    about = {
        SAME: "Both sectors have the parameters of sector 1 in Case Study 1.",
        WEIBULL: "The paper gives no parameters. These excesses have the means and variances of "
        "Case Study 1. The figure and the first table are of GPD fits.",
    }
    parts = [
        "The paper's results are figures, so most rows test what its text says of them. The ranges "
        f"are our reading of its words. Each case has {SAMPLES:,} samples with fixed storm counts. "
        "A bias is that of the median 100-year maximum, as the median over the samples. Rejection "
        "is by the likelihood ratio test at 5%. Fits on the boundary are kept.",
        "## The toy model",
        v.judged(_printed_rows(run)),
    ]
    for case, rows in _claims(run).items():
        parts += [
            f"## {case}",
            *about.get(case, "").splitlines(),
            *_case(run, case),
            v.judged(rows),
        ]
    parts += ["## Periods to a million years", *_long_periods(run)]
    parts += ["## Appendix A", v.judged(_appendix())]
    return v.paper_page("Covariates", "Jonathan, Ewans and Forristall (2008)", parts)
