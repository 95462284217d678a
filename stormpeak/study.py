"""The whole path from storms to design values; saving it and opening it."""

from __future__ import annotations

import dataclasses
import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

from numpy.typing import ArrayLike

from stormpeak import __version__, storage
from stormpeak.design.plan import DesignOptions, design_options, design_values
from stormpeak.design.sensitivity import averaged, other_thresholds, sensitivity
from stormpeak.files import PathLike, staged
from stormpeak.inference.checks import check_fit
from stormpeak.inference.frequentist.bootstrap import METHODS
from stormpeak.inference.frequentist.bootstrap import bootstrap as bootstrap_of
from stormpeak.inference.nuts import Chains
from stormpeak.inference.reach import reach_warnings
from stormpeak.inference.sites import compare_sites
from stormpeak.inference.stability import threshold_stability
from stormpeak.inference.thresholds import given_or_chosen
from stormpeak.inference.weighing import weigh
from stormpeak.messages import InputError, Notice, Progress, require_choice, silent
from stormpeak.models.model import Model
from stormpeak.models.terms import Term
from stormpeak.records.sectors import SectorsLike
from stormpeak.records.storms import Storms
from stormpeak.records.threshold import Threshold
from stormpeak.report.results import Reproduction, Results
from stormpeak.report.study import headline_items, study_summary, study_warnings
from stormpeak.report.table import as_html, as_text
from stormpeak.report.values import json_text

LIBRARIES = ("numpy", "scipy", "numba", "xarray", "pandas", "pymc", "nutpie", "arviz")


class Study(Results):
    """A finished study. See `Results` for its parts."""

    def __repr__(self) -> str:
        return as_text(headline_items(self), self.warnings)

    def _repr_html_(self) -> str:
        return as_html(headline_items(self), self.warnings)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """The warnings of every part."""
        return study_warnings(self)

    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds."""
        return study_summary(self)

    def for_periods(self, periods: ArrayLike) -> Study:
        """The study with its return levels and their intervals at other periods."""
        levels, intervals = self.posterior.return_level(periods), self.bootstrap
        if intervals is not None:
            how: dict[str, Any] = {"method": intervals.method, "resamples": intervals.resamples}
            intervals = bootstrap_of(
                self.estimate, periods=periods, seed=self.reproduction.seed, **how
            )
        cautions = reach_warnings(self.posterior, levels)
        return dataclasses.replace(
            self, return_levels=levels, bootstrap=intervals, cautions=cautions
        )

    def save(self, path: PathLike) -> None:
        """Save the study alone, for `open_study`."""
        with staged(Path(path).parent) as scratch:
            fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
            storage.save(fields, scratch / Path(path).name)

    def write(self, folder: PathLike) -> None:
        """Write `report.html`, `summary.json`, `design.csv` and `study.nc`.

        Earlier files are replaced only when all four new ones are complete.
        """
        from stormpeak.report.export import write_csv
        from stormpeak.report.page import page

        with staged(folder) as scratch:
            self.save(scratch / "study.nc")
            (scratch / "summary.json").write_text(json_text(self.summary()), encoding="utf-8")
            write_csv(self.design, scratch / "design.csv", self.warnings)
            (scratch / "report.html").write_text(page(self), encoding="utf-8")


def open_study(path: PathLike) -> Study:
    """Open a saved study: its `study.nc`, or the folder that holds that."""
    return Study(**storage.load(Path(path) / "study.nc" if Path(path).is_dir() else path))


def run_study(
    storms: Storms,
    *,
    threshold: Threshold | None = None,
    largest: int | None = None,
    varying: Term | Literal["auto"] | None = "auto",
    average_thresholds: bool = False,
    model: Model | Sequence[Model] | None = None,
    common: Model | None = None,
    periods: ArrayLike | None = None,
    sectors: SectorsLike | None = None,
    design: DesignOptions | None = None,
    bootstrap: str = "storms",
    resamples: int = 1000,
    seed: int = 0,
    draws: int = 1000,
    chains: int = 4,
    cores: int | None = None,
    adjust: bool = True,
    progress: Progress = silent,
) -> Study:
    """From storms to design values, making and recording every choice that is left open.

    Parameters
    ----------
    threshold, largest, varying
        A threshold, or the number of largest peaks to fit. Without either, `choose_threshold`
        chooses one, with `varying`.
    average_thresholds
        Predict from the threshold and its neighbours, with equal weights.
    model, common
        One model fixes it, and several are weighed by stacking. By default the candidates are
        those of `compare_models`, each with the terms, link and priors of `common`.
    periods, sectors, design
        The return periods and the sectors, and all other design options.
    bootstrap, resamples
        "storms" or "parametric". No resamples skips the bootstrap.
    seed, draws, chains, cores, adjust
        As for `sample`.
    progress
        Called with a stage's name, its steps done and its steps in all.
    """
    if not isinstance(storms, Storms):
        raise InputError("run_study takes storms: pass the record through find_storms first.")
    require_choice("The bootstrap", bootstrap, METHODS)
    plan = Chains(seed, chains, draws, cores)
    design = design_options(design, periods, sectors)
    options = {
        "threshold": threshold,
        "largest": largest,
        "varying": varying,
        "average_thresholds": average_thresholds,
        "model": model,
        "common": common,
        "design": design,
        "bootstrap": bootstrap,
        "resamples": resamples,
        "draws": draws,
        "chains": chains,
        "adjust": adjust,
    }
    progress("Setting the threshold", 0, 1)
    choice = given_or_chosen(
        storms, threshold, largest, varying, model if isinstance(model, Model) else None
    )
    stability = threshold_stability(storms, seed=seed)
    progress("Setting the threshold", 1, 1)
    found = weigh(choice.peaks, model, common, plan, adjust, progress)
    others = other_thresholds(found.mix, choice, plan, progress)
    mix = averaged([found.mix, *others]) if average_thresholds else found.mix
    levels = mix.return_level(design.periods)
    intervals = None
    if resamples:
        intervals = bootstrap_of(
            found.estimate,
            periods=design.periods,
            method=bootstrap,
            resamples=resamples,
            seed=seed,
            progress=progress,
        )
    versions = {"stormpeak": __version__, "python": platform.python_version()}
    versions |= {name: version(name) for name in LIBRARIES}
    return Study(
        threshold=choice,
        comparison=found.comparison,
        posterior=mix,
        return_levels=levels,
        constant=found.constant,
        estimate=found.estimate,
        bootstrap=intervals,
        design=design_values(mix, design, cores=cores, progress=progress),
        checks=check_fit(found.mix, sectors=design.sectors, seed=seed),
        sensitivity=sensitivity(found.mix, others, plan, progress),
        stability=stability,
        sites=compare_sites(choice.peaks, seed=seed) if storms.sites > 1 else None,
        cautions=reach_warnings(mix, levels),
        reproduction=Reproduction(None, seed, options, versions),
    )
