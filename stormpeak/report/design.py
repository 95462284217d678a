"""Maxima and design sets, for the summary and as tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from stormpeak.design.plan import DesignValues
from stormpeak.design.sets import DesignSet
from stormpeak.report.table import Table
from stormpeak.report.values import cell, interval, interval_cell, key, number, rows_of


def design_summary(design: DesignValues) -> dict[str, Any]:
    """The summary's "maximum" and "design", and what goes with them."""
    limit = design.endpoint
    summary = {
        "estimator": design.estimator,
        "maximum": _maxima(design.maxima),
        "design": [set_summary(one) for one in design.sets],
        "each_sector_alone": set_summary(design.own),
        "endpoint": {
            "probability": limit["probability"],
            "median": number(limit["median"]),
            "interval": interval(limit["low"], limit["high"]),
        },
    }
    if design.turned:
        summary["turned"] = [set_summary(one) for one in design.turned]
    if design.waves is not None:
        summary["largest_wave"] = _maxima(design.waves)
    if design.operation is not None:
        summary["operation"] = {"days": design.options.days, "quantiles": rows_of(design.operation)}
    return summary


def set_summary(one: DesignSet) -> dict[str, Any]:
    """One entry of the summary's "design"."""
    return {
        "rule": one.rule,
        "period": int(one.period) if one.period.is_integer() else one.period,
        "non_exceedance": one.non_exceedance,
        "joint": one.joint,
        "achieved": number(one.achieved),
        "achieved_period": number(one.achieved_period),
        "achieved_interval": one.reliability and interval(*one.reliability[::2]),
        "cost": number(one.cost),
        "sectors": rows_of(one.sectors),
    }


def _maxima(table: xr.Dataset) -> dict[str, Any]:
    chances = [key(chance) for chance in table["probability"].values]
    columns = (table[name].values for name in ("period", "mode", "quantile"))
    return {
        key(period): {
            "mode": number(mode),
            "quantiles": dict(zip(chances, map(number, row), strict=True)),
        }
        for period, mode, row in zip(*columns, strict=True)
    }


def maxima_table(table: xr.Dataset, title: str) -> Table:
    """The mode and quantiles of a maximum, by period."""
    header = ["Years", "Mode", *(f"{chance:.0%}" for chance in table["probability"].values)]
    rows = [
        [years, cell(one["mode"]), *map(cell, one["quantiles"].values())]
        for years, one in _maxima(table).items()
    ]
    return Table(title, header, rows)


def _value(row: dict[str, Any]) -> str:
    return cell(row["value"]) if row["at_most"] is None else f"< {cell(row['at_most'])}"


def sets_table(sets: Sequence[DesignSet], label: str = "") -> Table:
    """Sets of one period side by side, with each sector's own non-exceedance in brackets."""
    first, each = sets[0], [rows_of(one.sectors) for one in sets]
    rows = [
        [
            group[0]["sector"],
            *(
                _value(r) + (f" ({r['non_exceedance']:.2f})" if r["non_exceedance"] else "")
                for r in group
            ),
        ]
        for group in zip(*each, strict=True)
    ]
    rows += [
        ["Joint non-exceedance", *(cell(one.achieved, 3) for one in sets)],
        *(
            [
                [
                    "  its 95% interval",
                    *(interval_cell(one.reliability and one.reliability[::2]) for one in sets),
                ]
            ]
            if first.reliability
            else []
        ),
        [
            "Return period (years)",
            *(cell(one.achieved_period, 0 if one.period > 10 else 1) for one in sets),
        ],
        ["Cost", *(cell(one.cost) for one in sets)],
    ]
    best = next((one.cost for one in sets if one.rule == "risk-cost"), np.nan)
    if np.isfinite(best) and len(sets) > 1:
        rows.append(
            [
                "risk-cost saves",
                *(f"{1 - best / one.cost:.1%}" if np.isfinite(one.cost) else "-" for one in sets),
            ]
        )
    title = (
        f"{key(first.period)}-year design values (m){label}, non-exceedance "
        f"{first.non_exceedance:.3g}"
    )
    note = "In brackets: the sector's own non-exceedance. < marks a value below the threshold."
    return Table(title, ["Sector", *(one.rule for one in sets)], rows, note)


def detail_table(one: DesignSet) -> Table:
    """One set with its intervals and peak periods."""
    rows = [
        [
            r["sector"],
            _value(r),
            interval_cell((r["low"], r["high"])),
            cell(r.get("tp"), 1),
            interval_cell((r.get("tp_low"), r.get("tp_high")), 1),
        ]
        for r in rows_of(one.sectors)
    ]
    header = ["Sector", "Value (m)", "95% interval (m)", "Peak period (s)", "Its 90% range (s)"]
    width = 5 if "tp" in one.sectors else 3
    note = "The interval is that of the sector's return level that is as rare as the value."
    return Table(
        f"The {key(one.period)}-year {one.rule} set",
        header[:width],
        [row[:width] for row in rows],
        note,
    )


def own_line(design: DesignValues) -> str | None:
    """What giving each sector its own return value would really achieve."""
    own = design.own
    if len(design.options.sectors) == 1 or np.isnan(own.achieved):
        return None
    return (
        f"Each sector at its own {key(own.period)}-year value would be only a "
        f"{own.achieved_period:.3g}-year design, with a joint non-exceedance of "
        f"{own.achieved:.3f}."
    )


def endpoint_line(design: DesignValues) -> str:
    """The upper endpoint in a sentence."""
    limit = design.endpoint
    if design.estimator != "posterior predictive":
        return (
            f"The fitted upper limit is {limit['median']:.2f} m."
            if limit["probability"]
            else "The fit has no upper limit."
        )
    size = (
        f" Its median is {limit['median']:.1f} m, and its 95% interval, in metres, is "
        f"{interval_cell((limit['low'], limit['high']), 1)}."
    )
    return f"The probability that an upper limit exists is {limit['probability']:.3g}." + (
        size if np.isfinite(limit["median"]) else ""
    )


def waves_table(design: DesignValues) -> Table | None:
    """The largest single wave, for a study of storm severities."""
    return (
        None
        if design.waves is None
        else maxima_table(design.waves, f"The largest single wave (m), {design.estimator}")
    )


def design_tables(
    design: DesignValues, constant: DesignValues | None = None
) -> list[Table | str | None]:
    """Everything in a design study, and the constant model's sets beside it."""
    items: list[Table | str | None] = [
        maxima_table(design.maxima, f"The maximum {design.variable} (m), {design.estimator}"),
        waves_table(design),
        endpoint_line(design),
    ]
    for period in design.options.periods:
        items.append(sets_table(design.at(period)))
        if constant is not None and period in constant.options.periods:
            items.append(sets_table(constant.at(period), ", constant model"))
    items += [detail_table(design.at(design.options.headline)[-1]), own_line(design)]
    half = len(design.turned) // 2
    for sets, way in (
        ((design.turned[:half], "back"), (design.turned[half:], "forward")) if half else ()
    ):
        items.append(sets_table(sets, f", edges turned {design.options.turn:g} degrees {way}"))
    if design.operation is not None:
        values = design.operation["operation"]
        header = ["Season", *(f"{chance:.0%}" for chance in values["probability"].values)]
        rows = [
            [str(name), *map(cell, row)]
            for name, row in zip(values["sector"].values, values.values, strict=True)
        ]
        items.append(
            Table(
                f"The maximum (m) during an operation of {design.options.days:g} days", header, rows
            )
        )
    return items
