"""The sites of a pool side by side, for the summary and as a table."""

from dataclasses import replace
from typing import Any

import numpy as np

from stormpeak.inference.frequentist.sites import SiteComparison
from stormpeak.report.table import Table
from stormpeak.report.values import below, cell, number, rows_of

MOST_LISTED = 20
COLUMNS = (
    "exceedances",
    "largest",
    "shape",
    "shape_error",
    "scale",
    "scale_error",
    "return_level",
    "return_level_error",
)


def _within(sites: SiteComparison, limit: float) -> SiteComparison:
    """Without the return levels that pass a limit."""
    level = sites.pooled["return_level"]
    pooled = sites.pooled | {"return_level": np.nan if level > limit else level}
    return replace(sites, table=below(sites.table, limit, ["return_level"]), pooled=pooled)


def sites_summary(sites: SiteComparison, limit: float) -> dict[str, Any]:
    """The summary's "sites"."""
    sites = _within(sites, limit)
    return {
        "fits": rows_of(sites.table.drop_dims("other")),
        "pooled": {name: number(value) for name, value in sites.pooled.items()},
        "p_value": number(sites.p_value),
    }


def sites_table(sites: SiteComparison, limit: float) -> Table:
    """The constant model at each site, their mean, and the pooled fit."""
    sites = _within(sites, limit)
    fits = sites.table.drop_dims("other")
    each = {row["site"]: row for row in rows_of(fits)} if fits.sizes["site"] <= MOST_LISTED else {}
    each |= {
        "Mean of the sites": {k: fits[k].to_series().mean() for k in COLUMNS},
        "Pooled": sites.pooled,
    }
    rows = [
        [name, *(cell(row[k], 0 if k == "exceedances" else 2) for k in COLUMNS)]
        for name, row in each.items()
    ]
    header = [
        "Site",
        "Peaks",
        "Largest (m)",
        "Shape",
        "error",
        "Scale (m)",
        "error",
        "100 years (m)",
        "error",
    ]
    note = (
        "The pooled errors allow for dependence. Test that the sites share one distribution: p "
        f"= {sites.p_value:.3f}."
    )
    return Table("The constant model by site, by maximum likelihood", header, rows, note)
