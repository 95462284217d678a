"""The page on Ewans and Jonathan's directional model and design criteria."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import stormpeak as sp
from validation import verdicts as v
from validation.markdown import panels, picture, table
from validation.runner import Runner
from validation.trials import directional as trials
from validation.trials.common import CONSTANT, printed
from validation.trials.directional import CLIMATE, COMPASS, NAMES, PRINTED, RULES, TARGETS

RECORDS = 100
# The estimate, its asymptotic interval, and its bootstrap interval.
TABLE_1 = (
    "-0.13, -0.14 -0.13, -0.25 0.06",
    "0.24, 0.23 0.25, 0.10 0.48",
    "0.24, 0.24 0.25, 0.09 0.44",
    "1.97, 1.95 1.98, 1.59 2.30",
    "-1.04, -1.05 -1.02, -1.76 -0.60",
    "0.14, 0.12 0.15, -0.31 0.62",
)
# By table, model and rule: the cost and the four values; then the four non-exceedances.
DESIGNS = {
    "Table 2": (
        "8.78 18.03 17.40 11.44 10.90, 0.75 0.81 0.91 0.90",
        "9.73 15.6 15.6 15.6 15.6, 0.59 0.69 0.98 0.98",
        "9.29 20.2 17.9 10.3 9.7, 0.84 0.84 0.84 0.84",
        "7.56 15.00 15.40 13.41 10.67, 0.82 0.82 0.84 0.89",
        "7.84 14.0 14.0 14.0 14.0, 0.72 0.66 0.88 0.98",
        "7.59 15.2 15.7 13.4 10.1, 0.84 0.84 0.84 0.84",
    ),
    "Table 3": (
        "11.55 20.97 19.67 12.92 12.70, 0.86 0.90 0.95 0.95",
        "12.82 17.9 17.9 17.9 17.9, 0.74 0.84 0.99 0.99",
        "12.20 23.4 20.2 11.6 11.4, 0.92 0.92 0.92 0.91",
        "8.99 16.30 16.70 14.70 11.76, 0.91 0.90 0.91 0.94",
        "9.36 15.3 15.3 15.3 15.3, 0.85 0.81 0.94 0.99",
        "9.03 16.5 17.0 14.7 11.2, 0.91 0.92 0.91 0.91",
    ),
    "Table C1": (
        "7.55 16.60 16.20 10.80 10.04, 0.67 0.74 0.88 0.86",
        "8.29 14.4 14.4 14.4 14.4, 0.48 0.56 0.97 0.97",
        "8.03 18.6 16.8 9.8 8.9, 0.78 0.78 0.78 0.78",
        "6.83 14.29 14.70 12.70 10.05, 0.76 0.75 0.78 0.84",
        "7.08 13.3 13.3 13.3 13.3, 0.63 0.55 0.83 0.97",
        "6.85 14.5 15.0 12.7 9.4, 0.78 0.78 0.78 0.78",
    ),
}
# The paper's number of records, ours, and each coefficient's misses, low and high.
TABLE_B1 = {
    "Independent": (1000, 400, "0.09 0.01, 0.05 0.02, 0.02 0.06, 0.01 0.10, 0.03 0.03, 0.09 0.02"),
    "Dependent": (1700, 1700, "0.06 0.04, 0.06 0.04, 0.07 0.05, 0.04 0.05, 0.05 0.05, 0.06 0.03"),
    "Resample": (1500, 400, "0.06 0.06, 0.04 0.12, 0.05 0.08, 0.06 0.03, 0.13 0.02, 0.07 0.04"),
}
GRID = "The paper rounds its values to 0.1 m, and then works out their cost and probability."
WHY = {
    "asymptotic": (
        "Appendix A swaps two terms of the information matrix. With that swap, and all 315 "
        "storms at each site, the printed widths return: see the last row."
    ),
    "screened": (
        "The test takes some 20,000 peaks as independent, so none of our resamples comes near "
        "accepting the constant model. We cannot say why some of the paper's did."
    ),
    "directional": (
        "The model's tail changes quickly within a quadrant: were every storm from 0, 80 or 180 "
        "degrees, the median maximum would be 9.4, 18.7 or 9.6 m. So the values rest on the real "
        "storms' directions and tracks, which are not public. An even spread gives lower ones."
    ),
    "constant": (
        "The north-west quadrant has few storms of its own, and its value rests on how far the "
        "others' tracks veer. The simulated tracks bring it more than the real ones do."
    ),
    "constant omni values": GRID,
    "directional equal chances": GRID,
    "constant equal chances": GRID,
    "product": (
        "The paper takes the sectors' probabilities to multiply to the omnidirectional one. One "
        "storm reaches several sectors, so its own columns do not. That is why `--joint exact` "
        "is the default."
    ),
    "coverage": (
        "The paper does not give its storms' directions, and its errors seem to come from the "
        "swapped matrix. Its own misses add up to as much as 16%. Ours are near 5% for "
        "independent sites; with 315 storms at one site they reach 12%, mostly on one side."
    ),
}


def _imitated(label: str, published: str, found: Any, why: str = "") -> v.Row:
    """The paper's numbers come from one record, so they scatter as our records do."""
    return v.compared(
        label,
        v.IMITATED,
        published,
        *v.median_and_error(found),
        v.scatter(found),
        why=WHY.get(why, ""),
    )


def _table_1(run: Runner) -> list[v.Row]:
    found, rows = run(trials.estimates, RECORDS), []
    for name, centre, text in zip(NAMES, PRINTED["directional"], TABLE_1, strict=True):
        estimate, asymptotic, bootstrap = text.split(", ")
        reach = 1.96 * found[f"{name} standard_error"]
        moved = found[[f"{name} low", f"{name} high"]].sub(found[name] - centre, axis=0)
        ends = pd.concat([centre - reach, centre + reach], axis=1, ignore_index=True)
        rows += [
            _imitated(f"{name}: estimate", estimate, found[name]),
            _imitated(f"{name}: asymptotic interval", asymptotic, ends, "asymptotic"),
            _imitated(f"{name}: bootstrap interval", bootstrap, moved, "bootstrap"),
        ]
    constant = found[["constant shape", "constant scale"]]
    return [
        *rows,
        _imitated("Constant model: shape and scale", "-0.019 2.22", constant),
        _imitated("Resamples screened out, of 500", "20", found["screened"], "screened"),
        _swapped(),
    ]


def _swapped() -> v.Row:
    """The asymptotic intervals' widths from the information as Appendix A prints it."""
    degrees = trials.record(0, trials.STORMS, "Dependent").covariate("direction")
    (shape, scale, _), angle = CLIMATE.at(degrees), np.radians(degrees)
    rows = np.column_stack([np.ones(angle.size), np.cos(angle), np.sin(angle)])
    divisor = scale**2 * (1 + shape) * np.maximum(1 + 2 * shape, 0.2) / trials.SITES
    first, across, second = (
        rows.T * (b / divisor) @ rows for b in (2 * scale**2, 1 + shape, scale)
    )
    errors = np.sqrt(np.diag(np.linalg.inv(np.block([[first, across], [across, second]]))))
    widths = (np.ptp(np.array(text.split(", ")[1].split(), float)) for text in TABLE_1)
    published = " ".join(f"{width:.2f}" for width in widths)
    # A width has the rounding of two ends.
    label = "Asymptotic widths, with Appendix A's swap"
    return v.compared(label, v.IMITATED, published, 2 * 1.96 * errors, slack=0.005)


def _orders(run: Runner) -> list[str]:
    found, peaks = run(trials.estimates, RECORDS), trials.record(0)
    axes, angles = panels(1, 2), np.arange(0, 360, 5)
    sectors = sp.fit_sectors(peaks, range(0, 360, 45))
    curves = [
        sp.fit(trials.of_order(order), peaks).standard_errors(100, directions=angles)
        for order in (1, 2, 3)
    ]
    for ax, name, truth in zip(axes, ("shape", "scale"), CLIMATE.at(angles), strict=False):
        for order, curve in enumerate(curves, 1):
            ax.plot(
                angles,
                curve["estimate"].sel(quantity=[f"{name} at {a}" for a in angles]),
                label=f"Order {order}",
            )
        ax.plot(angles, truth, "k:", label="Printed model")
        ax.errorbar(
            np.arange(22.5, 360, 45),
            sectors[name],
            sectors[f"{name}_error"],
            fmt="ko",
            markersize=3,
            label="Sector fits",
        )
        ax.set(
            xlabel="Direction (degrees)",
            ylabel="Shape" if name == "shape" else "Scale (m)",
            xticks=range(0, 361, 90),
        )
    rows = [
        v.claimed(
            "Sector fits within two errors of order 1",
            v.IMITATED,
            "broadly consistent",
            v.mean_and_error(found["consistent"]),
            0.8,
            1,
        ),
        *(
            v.claimed(
                f"Order 1 rejected for order {order}, at 5%",
                v.IMITATED,
                "order 1 is adequate",
                v.mean_and_error(found[f"order {order}"]),
                0,
                0.05,
            )
            for order in (2, 3)
        ),
    ]
    caption = (
        "The first simulated record. The bars are one standard error, allowing for dependence."
    )
    return [picture(axes, run.reports, "directional-orders", caption), v.judged(rows)]


def _distributions(run: Runner) -> list[str]:
    peaks, axes = trials.record(0), panels(1, 2)
    for ax, (name, model) in zip(
        axes, (("directional", trials.of_order(1)), ("constant", CONSTANT)), strict=True
    ):
        fitted = sp.fit(model, peaks).with_coefficients(PRINTED[name])
        sp.plots.maxima(sp.maximum(fitted, sectors=trials.QUADRANTS), ax=ax).set(title=name.title())
    found = run(trials.design, RECORDS, False)
    upper = found[[f"directional upper {index}" for index in range(4)]].to_numpy()
    gaps = {
        "The 95% value: directional less constant (m)": found["directional upper None"]
        - found["constant upper None"],
        "The same: the lower eastern quadrant less the higher western (m)": pd.Series(
            upper[:, :2].min(axis=1) - upper[:, 2:].max(axis=1)
        ),
    }
    rows = [
        v.claimed(label, v.IMITATED, "a longer tail", v.median_and_error(gap), 0)
        for label, gap in gaps.items()
    ]
    caption = "The printed parameters, on the storms of the first simulated record."
    return [picture(axes, run.reports, "directional-maxima", caption), v.judged(rows)]


def _design_table(run: Runner, name: str, target: float) -> list[str]:
    fit: Any = (trials.THRESHOLD, *PRINTED["constant"], trials.ABOVE, trials.YEARS)
    omni = float(sp.maximum(printed(*fit)).quantile(target))
    rows = [
        v.compared(
            "Constant: the omnidirectional value (m)",
            v.RECOMPUTED,
            DESIGNS[name][4].split()[1],
            omni,
            slack=0.1,
        )
    ]
    given, refitted = (run(trials.design, RECORDS, refit) for refit in (False, True))
    refits = []
    for (model, rule), text in zip(product(PRINTED, RULES), DESIGNS[name], strict=True):
        values, chances = text.split(", ")
        key, label = f"{model} {target:.2f} {rule}", f"{model.title()}, {rule}"
        columns = [f"{key} cost", *(f"{key} value {index}" for index in range(4))]
        own = [f"{key} non_exceedance {index}" for index in range(4)]
        for what, words, found, kind in (
            ("cost and values (m)", values, given[columns], "values"),
            ("non-exceedances", chances, given[own], "chances"),
        ):
            why = f"{model} {rule} {kind}"
            rows.append(_imitated(f"{label}: {what}", words, found, why if why in WHY else model))
        spans = refitted[columns[1:]].quantile([0.25, 0.75]).to_numpy().T
        refits.append([label, *(f"{low:.1f} to {high:.1f}" for low, high in spans)])
        each = np.array(chances.split(), float)
        rows.append(
            v.compared(
                f"{label}: their printed product",
                v.RECOMPUTED,
                f"{target:.2f}",
                each.prod(),
                slack=each.prod() * (0.005 / each).sum(),
                why=WHY["product"],
            )
        )
    return [
        f"### {name}: non-exceedance {target:.2f}",
        v.judged(rows),
        table(["Refitted (m)", "0-90", "90-180", "180-270", "270-360"], refits),
    ]


def _coverage(run: Runner) -> list[str]:
    rows, axes = [], panels(1, 2)
    for dependence, (theirs, ours, published) in TABLE_B1.items():
        found = run(trials.coverage, ours, dependence)
        for name, truth, words in zip(
            NAMES, PRINTED["directional"], published.split(", "), strict=True
        ):
            hits = v.outside(found, name, truth)
            rows.append(
                v.shares(
                    f"{dependence}, {len(hits)} records: {name}",
                    v.IMITATED,
                    words,
                    hits,
                    theirs,
                    WHY["coverage"],
                )
            )
        for ax, name, truths in zip(
            axes, ("shape", "scale"), CLIMATE.at(np.array(COMPASS)), strict=False
        ):
            misses = np.array(
                [
                    v.outside(found, f"{name} at {a}", t).mean()
                    for a, t in zip(COMPASS, truths, strict=True)
                ]
            )
            line = ax.plot(COMPASS, misses[:, 0], label=dependence)[0]
            ax.plot(COMPASS, misses[:, 1], "--", color=line.get_color())
            ax.axhline(0.025, color="k", linestyle=":")
            ax.set(
                xlabel="Direction (degrees)",
                ylabel=f"Misses of the {name}",
                xticks=range(0, 361, 90),
            )
    caption = "Figures B1 and B2. Solid: the truth is below the interval. Dashed: it is above."
    return [v.judged(rows), picture(axes, run.reports, "directional-coverage", caption)]


def report(run: Runner) -> str:
    """The page."""
    frequencies = ", ".join(f"{share:.0%}" for share in trials.FREQUENCIES)
    parts = [
        "## The imitated hindcast",
        f"Each of {RECORDS} records has 315 storms in 105 years at 120 sites, from the printed "
        "first-order model. The paper leaves out the rest, which is set as follows. The threshold "
        "is 2.5 m, 170 storms exceed it, and the sites depend on each other as on the "
        "[Hurricanes](hurricanes.md) page. The quadrants from north have "
        f"{frequencies} of the storms, spread evenly within each. Those shares come from the "
        "constant model's `omni` non-exceedances in Table 2, so that one row is no test. Tracks "
        "are those of `simulate`. Ours is the median over the records.",
        "## Table 1",
        "Our intervals are moved to the printed estimates.",
        v.judged(_table_1(run)),
        "## Orders 1 to 3, and sector fits",
        *_orders(run),
        "## The distribution of the maximum by sector",
        *_distributions(run),
        "## The design tables",
        "Sector probabilities are multiplied, as in the paper. The values come from the printed "
        "parameters on the simulated storms, and then, as quartiles, from each record's own fit.",
    ]
    for name, target in zip(DESIGNS, TARGETS, strict=True):
        parts += _design_table(run, name, target)
    parts += [
        "## Table B1",
        "The shares of the records in which the truth lies below and above the storm-wise "
        "interval, from 200 screened resamples. Here all 315 storms exceed the threshold, as the "
        "paper describes. Records whose fit is on the boundary have no interval.",
        *_coverage(run),
    ]
    return v.paper_page("Directional", "Ewans and Jonathan", parts)
