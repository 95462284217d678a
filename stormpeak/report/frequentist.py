"""The maximum likelihood fit, for the summary and as a table."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from stormpeak.inference.frequentist.bootstrap import Bootstrap
from stormpeak.inference.frequentist.estimate import Estimate
from stormpeak.inference.frequentist.quantities import level_name
from stormpeak.messages import Notice, merged
from stormpeak.report.table import Table
from stormpeak.report.values import cell, interval, interval_cell, key, number, rows_of


def _table(estimate: Estimate, intervals: Bootstrap | None, periods: Sequence[float]) -> xr.Dataset:
    return (
        estimate.standard_errors(periods).drop_vars(["low", "high"])
        if intervals is None
        else intervals.table
    )


def mle_summary(
    estimate: Estimate, intervals: Bootstrap | None, periods: Sequence[float]
) -> dict[str, Any]:
    """The summary's "mle". Its intervals are the studentised bootstrap's."""
    found = {}
    for row in rows_of(_table(estimate, intervals, periods)):
        found[row["quantity"]] = {
            "estimate": row["estimate"],
            "standard_error": row["standard_error"],
        } | {
            name: interval(row.get(f"{prefix}low"), row.get(f"{prefix}high"))
            for name, prefix in (
                ("interval", ""),
                ("percentile_interval", "percentile_"),
                ("critical_values", "critical_"),
            )
        }
    model = estimate.model
    split, values = len(model.names("shape")), estimate.coefficients.tolist()
    counts = ("method", "resamples", "failed", "screened")
    return {
        "model": str(model),
        "link": model.link,
        "status": estimate.status,
        "log_likelihood": number(estimate.log_likelihood),
        "aic": number(estimate.aic),
        "shape": found["shape"],
        "scale": found["scale"],
        "coefficients": {"shape": values[:split], "scale": values[split:]},
        "coefficient_names": {name: list(model.names(name)) for name in ("shape", "scale")},
        "return_level": {key(period): found[level_name(period)] for period in periods},
        "endpoint": found["endpoint"],
        "quantities": found,
        "bootstrap": intervals and {name: getattr(intervals, name) for name in counts},
    }


def mle_warnings(
    estimate: Estimate, intervals: Bootstrap | None, periods: Sequence[float]
) -> tuple[Notice, ...]:
    """The fit's and the bootstrap's warnings, and why any of their values is missing."""
    notices = list(intervals.warnings) if intervals else []
    if intervals is None:
        notices.append(
            Notice(
                "no-bootstrap",
                "The bootstrap was skipped, so the maximum likelihood values have no intervals.",
            )
        )
    table = _table(estimate, intervals, periods).sel(
        quantity=[level_name(period) for period in periods]
    )
    missing = table["estimate"].isnull().values
    if intervals is not None and table["low"].notnull().any():
        missing |= table["low"].isnull().values
    if missing.any():
        listed = " or ".join(
            f"{period:g}" for period, gone in zip(periods, missing, strict=True) if gone
        )
        message = (
            f"The {listed}-year period is near or under the time between storms above the "
            "threshold, so its maximum likelihood return level or that level's interval is "
            "missing."
        )
        notices.append(Notice("period-too-short", message))
    return merged(estimate.warnings, notices)


def mle_table(estimate: Estimate, intervals: Bootstrap | None, periods: Sequence[float]) -> Table:
    """Each quantity with its error and intervals."""
    rows = [
        [
            name.replace("return_level", "return level (m), years:"),
            cell(found["estimate"], 3),
            cell(found["standard_error"], 3),
            interval_cell(found["interval"], 3),
            interval_cell(found["percentile_interval"], 3),
        ]
        for name, found in mle_summary(estimate, intervals, periods)["quantities"].items()
    ]
    note = (
        f"Log likelihood {estimate.log_likelihood:.3f}. An endpoint exists only with a negative "
        "shape."
    )
    if intervals is not None:
        note += f" Bootstrap ({intervals.method}): {intervals.resamples} resamples, "
        note += f"{intervals.failed} failed."
    header = ["Quantity", "Estimate", "Standard error", "Studentised 95%", "Percentile 95%"]
    return Table(f"Maximum likelihood fit: {estimate.model}", header, rows, note)
