"""Everything that a study found, which each of its outputs is made from."""

from dataclasses import dataclass, replace
from typing import Any, Self

import xarray as xr
from numpy.typing import ArrayLike

from stormpeak.design.values import DesignValues
from stormpeak.inference.bayesian.posterior import Posterior
from stormpeak.inference.bayesian.predictive_checks import Checks
from stormpeak.inference.frequentist.bootstrap import Bootstrap
from stormpeak.inference.frequentist.bootstrap import bootstrap as bootstrap_of
from stormpeak.inference.frequentist.estimate import Estimate
from stormpeak.inference.frequentist.sites import SiteComparison
from stormpeak.inference.selection.comparison import Comparison
from stormpeak.inference.selection.mix import Mix
from stormpeak.inference.thresholds.choice import ThresholdChoice
from stormpeak.messages import Notice, merged
from stormpeak.storms.exceedances import Exceedances
from stormpeak.storms.table import StormTable
from stormpeak.study.likelihood import mle_warnings
from stormpeak.study.sensitivity import Sensitivity
from stormpeak.study.tail_warnings import tail_warnings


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
    def storms(self) -> StormTable:
        """All the storms."""
        return self.peaks.storms

    @property
    def periods(self) -> list[float]:
        """Those of the return levels."""
        return self.return_levels["period"].values.tolist()

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Every part's warnings, those that bear most on the answer first."""
        return merged(
            self.posterior.warnings,
            self.cautions,
            self.sites.warnings if self.sites else (),
            self.checks.warnings,
            self.sensitivity.warnings,
            self.storms.warnings,
            self.design.warnings,
            self.comparison.warnings,
            mle_warnings(self.estimate, self.bootstrap, self.periods),
        )

    def for_periods(self, periods: ArrayLike) -> Self:
        """The study with its return levels and their intervals at other periods."""
        levels, intervals = self.posterior.return_level(periods), self.bootstrap
        if intervals is not None:
            how: dict[str, Any] = {"method": intervals.method, "resamples": intervals.resamples}
            intervals = bootstrap_of(
                self.estimate, periods=periods, seed=self.reproduction.seed, **how
            )
        cautions = tail_warnings(self.posterior, levels)
        return replace(self, return_levels=levels, bootstrap=intervals, cautions=cautions)
