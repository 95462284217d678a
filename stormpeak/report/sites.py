"""The sites of a pool side by side, for the summary and as a table."""

from typing import Any

from stormpeak.inference.frequentist.sites import SiteComparison
from stormpeak.report.table import Table
from stormpeak.report.values import cell, number, rows_of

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


def sites_summary(sites: SiteComparison) -> dict[str, Any]:
    """The summary's "sites"."""
    return {
        "fits": rows_of(sites.table.drop_dims("other")),
        "pooled": {name: number(value) for name, value in sites.pooled.items()},
        "p_value": number(sites.p_value),
    }


def sites_table(sites: SiteComparison) -> Table:
    """The constant model at each site, their mean, and the pooled fit."""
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
