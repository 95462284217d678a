"""All that decides a study's numbers, but its storms."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from stormpeak.design.options import DesignOptions
from stormpeak.inference.frequentist.bootstrap import METHODS
from stormpeak.inference.thresholds.choice import ThresholdChoice, given_or_chosen
from stormpeak.messages import InputError, require_choice
from stormpeak.models.model import Model
from stormpeak.models.terms import Term
from stormpeak.storms.table import StormTable
from stormpeak.storms.threshold import Threshold


@dataclass(frozen=True)
class StudyOptions:
    """The arguments of `run_study`, with the periods and sectors inside `design`."""

    threshold: Threshold | None = None
    largest: int | None = None
    varying: Term | Literal["auto"] | None = "auto"
    average_thresholds: bool = False
    model: Model | Sequence[Model] | None = None
    common: Model | None = None
    design: DesignOptions = field(default_factory=DesignOptions)
    bootstrap: str = "storms"
    resamples: int = 1000
    draws: int = 1000
    chains: int = 4
    adjust: bool = True
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("The bootstrap", self.bootstrap, METHODS)
        if isinstance(self.model, list):
            object.__setattr__(self, "model", tuple(self.model))

    def choice(self, storms: StormTable, model: Model | None) -> ThresholdChoice:
        """The threshold that these options ask for, for one model or for any."""
        if not isinstance(storms, StormTable):
            raise InputError("A study takes storms: pass the record through find_storms first.")
        return given_or_chosen(storms, self.threshold, self.largest, self.varying, model)
