"""All the options of a study, which `study` and `map` share."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from typer import Option

from stormpeak.cli.design_options import DesignFlags
from stormpeak.cli.model_options import (
    BootstrapOptions,
    ModelOptions,
    SamplerOptions,
    ThresholdOptions,
)


@dataclass(frozen=True)
class StudyFlags:
    """From the threshold to the design values."""

    thresholds: ThresholdOptions
    model: ModelOptions
    sampler: SamplerOptions
    design: DesignFlags
    resampling: BootstrapOptions
    average_thresholds: Annotated[
        bool, Option("--average-thresholds", help="Predict from the threshold and its neighbours.")
    ] = False

    def arguments(self) -> dict[str, Any]:
        """As `run_study` takes them."""
        return {
            **self.thresholds.arguments(),
            **self.sampler.arguments(),
            **asdict(self.resampling),
            "model" if self.model.fixed else "common": self.model.model(self.sampler.prior),
            "design": self.design.options(),
            "average_thresholds": self.average_thresholds,
        }
