"""The Bayesian engine's path, from storms to a study's results."""

import platform
from importlib.metadata import version

from stormpeak import __version__
from stormpeak.design.values import design_values
from stormpeak.inference.bayesian.nuts import Chains
from stormpeak.inference.bayesian.predictive_checks import check_fit
from stormpeak.inference.frequentist.sites import compare_sites
from stormpeak.inference.selection.stacked_models import stack_models
from stormpeak.inference.thresholds.stability import threshold_stability
from stormpeak.messages import Progress
from stormpeak.models.model import Model
from stormpeak.storms.table import StormTable
from stormpeak.study.likelihood import intervals_of
from stormpeak.study.options import StudyOptions
from stormpeak.study.results import Reproduction, Results
from stormpeak.study.sensitivity import averaged, other_thresholds, sensitivity
from stormpeak.study.tail_warnings import tail_warnings

LIBRARIES = ("numpy", "scipy", "numba", "xarray", "pandas", "pymc", "nutpie", "arviz")


def bayesian_study(
    storms: StormTable, options: StudyOptions, cores: int | None, progress: Progress
) -> Results:
    """Make and record every choice that the options leave open."""
    seed, design, model = options.seed, options.design, options.model
    chains = Chains(seed, options.chains, options.draws, cores)
    progress("Setting the threshold", 0, 1)
    choice = options.choice(storms, model if isinstance(model, Model) else None)
    stability = threshold_stability(storms, seed=seed)
    progress("Setting the threshold", 1, 1)
    stacked = stack_models(choice.peaks, model, options.common, chains, options.adjust, progress)
    others = other_thresholds(stacked.mix, choice, chains, progress)
    mix = averaged([stacked.mix, *others]) if options.average_thresholds else stacked.mix
    levels = mix.return_level(design.periods)
    return Results(
        threshold=choice,
        comparison=stacked.comparison,
        posterior=mix,
        return_levels=levels,
        constant=stacked.constant,
        estimate=stacked.estimate,
        bootstrap=intervals_of(stacked.estimate, options, progress),
        design=design_values(mix, design, cores=cores, progress=progress),
        checks=check_fit(stacked.mix, sectors=design.sectors, seed=seed),
        sensitivity=sensitivity(stacked.mix, others, chains, progress),
        stability=stability,
        sites=compare_sites(choice.peaks, seed=seed) if storms.sites > 1 else None,
        cautions=tail_warnings(mix, levels),
        reproduction=_reproduction(options),
    )


def _reproduction(options: StudyOptions) -> Reproduction:
    versions = {"stormpeak": __version__, "python": platform.python_version()}
    versions |= {name: version(name) for name in LIBRARIES}
    arguments = {name: value for name, value in vars(options).items() if name != "seed"}
    return Reproduction(None, options.seed, arguments, versions)
