"""From storms to the mix that a study predicts from."""

from dataclasses import dataclass

import numpy as np

from stormpeak.inference.bayesian.nuts import Chains
from stormpeak.inference.selection.members import Member, ladder_members, sampled, under_ceiling
from stormpeak.inference.selection.mix import Mix
from stormpeak.inference.selection.stacked_models import StackedModels, stack_models
from stormpeak.inference.thresholds.choice import ThresholdChoice
from stormpeak.inference.thresholds.ladder import threshold_ladder
from stormpeak.messages import Progress
from stormpeak.models.model import Model
from stormpeak.storms.ceiling import Ceiling, ceiling_for
from stormpeak.storms.storm_types import with_types
from stormpeak.storms.table import StormTable
from stormpeak.study.options import StudyOptions, require_storms


@dataclass(frozen=True, eq=False)
class Prediction:
    """The papers' analysis at one threshold, and the mix that is built on it.

    `baseline` is that mix with the constant model alone. It is None if that is the mix itself, or
    the papers' constant posterior.
    """

    choice: ThresholdChoice
    stacked: StackedModels
    ceiling: Ceiling
    mix: Mix
    baseline: Mix | None


def predict(
    storms: StormTable, options: StudyOptions, sampling: Chains, progress: Progress
) -> Prediction:
    """Choose the threshold, weigh the models there, and sample the members of the mix."""
    require_storms(storms)
    types: tuple[str, ...] = ()
    if options.storm_type is not None:
        storms, types = with_types(storms, options.storm_type)
    ceiling = ceiling_for(storms, options.ceiling, options.depth, options.uses_ladder)
    progress("Setting the threshold", 0, 1)
    choice = options.choice(storms, options.model if isinstance(options.model, Model) else None)
    progress("Setting the threshold", 1, 1)
    stacked = stack_models(
        choice.peaks, options.model, options.common, sampling, options.adjust, progress
    )
    if not options.uses_ladder and ceiling.limit == np.inf:
        return Prediction(choice, stacked, ceiling, stacked.mix, None)
    ladder = threshold_ladder(storms, choice.varying, types) if options.uses_ladder else []

    def members(mix: Mix, simplest: Model | None) -> list[Member]:
        if not ladder:
            return under_ceiling(mix, ceiling.limit)
        return ladder_members(ladder, mix, ceiling.limit, simplest=simplest, types=types)

    simplest = (options.common or Model()) if options.model is None else None
    mix = sampled(members(stacked.mix, simplest), stacked.mix, sampling, progress)
    baseline = None
    if not all(member.model.is_constant for member in stacked.mix.members):
        constant = Mix((stacked.constant,), (1.0,))
        baseline = sampled(members(constant, None), constant, sampling.branch(400), progress)
    return Prediction(choice, stacked, ceiling, mix, baseline)
