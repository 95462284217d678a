"""Everything that a study found, which each of its outputs is made from."""

from dataclasses import dataclass
from typing import Any

import xarray as xr

from stormpeak.design.plan import DesignValues
from stormpeak.design.sensitivity import Sensitivity
from stormpeak.inference.checks import Checks
from stormpeak.inference.comparison import Comparison
from stormpeak.inference.frequentist.bootstrap import Bootstrap
from stormpeak.inference.frequentist.estimate import Estimate
from stormpeak.inference.mix import Mix
from stormpeak.inference.posterior import Posterior
from stormpeak.inference.sites import SiteComparison
from stormpeak.inference.thresholds import ThresholdChoice
from stormpeak.messages import Notice
from stormpeak.records.exceedances import Exceedances
from stormpeak.records.storms import Storms


@dataclass(frozen=True)
class Reproduction:
    """What it takes to get the same numbers again, beside the checksums of the record's files.

    `command` is None for a study run from Python; `options` are `run_study`'s arguments.
    """

    command: str | None
    seed: int
    options: dict[str, Any]
    versions: dict[str, str]


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The parts of a study.

    Attributes
    ----------
    threshold
        The threshold, and why it is that one.
    comparison
        The candidate models. With a fixed model: the constant one and it.
    posterior
        What the study predicts from: the weighted candidates, or the fixed model.
    return_levels
        Its `return_level` table.
    constant
        The constant model's posterior, for comparison.
    estimate, bootstrap
        The maximum likelihood fit of the fixed model, or else of the heaviest candidate whose fit
        is regular; and its intervals, unless they were skipped.
    design
        The distribution of the maximum, and the design sets.
    stability
        The `threshold_stability` table.
    sites
        The sites side by side, for a pool.
    cautions
        The warnings that belong to no single part.
    """

    threshold: ThresholdChoice
    comparison: Comparison
    posterior: Mix
    return_levels: xr.Dataset
    constant: Posterior
    estimate: Estimate
    bootstrap: Bootstrap | None
    design: DesignValues
    checks: Checks
    sensitivity: Sensitivity
    stability: xr.Dataset
    sites: SiteComparison | None
    cautions: tuple[Notice, ...]
    reproduction: Reproduction

    @property
    def peaks(self) -> Exceedances:
        """The peaks that were fitted."""
        return self.threshold.peaks

    @property
    def storms(self) -> Storms:
        """All the storms."""
        return self.peaks.storms
