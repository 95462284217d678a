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

    heading = "The mix"

    thresholds: ThresholdOptions
    model: ModelOptions
    sampler: SamplerOptions
    design: DesignFlags
    resampling: BootstrapOptions
    average_thresholds: Annotated[
        bool, Option("--average-thresholds", help="Predict from the threshold and its neighbours.")
    ] = False

    single_threshold: Annotated[
        bool,
        Option(
            "--single-threshold",
            help="The papers' analysis at the automatic threshold, in place of the mix.",
        ),
    ] = False
    ceiling: Annotated[
        str | None,
        Option(
            metavar="H|none",
            help="The height that no storm passes. [default: Hs 30 m, for the mix]",
        ),
    ] = None
    depth: Annotated[
        str | None,
        Option(
            metavar="METRES|NAME",
            help="The depth at high water, or its variable. It shapes crests, and limits heights.",
        ),
    ] = None
    storm_type: Annotated[
        str | None, Option(metavar="COLUMN", help="Fit the types of storm in this column apart.")
    ] = None

    def columns(self) -> tuple[str, ...]:
        """The further columns that must be read."""
        from stormpeak.study.options import StudyOptions

        return StudyOptions(**self.arguments()).columns

    def arguments(self) -> dict[str, Any]:
        """As `run_study` takes them."""
        return {
            **self.thresholds.arguments(),
            **self.sampler.arguments(),
            **asdict(self.resampling),
            "model" if self.model.fixed else "common": self.model.model(self.sampler.priors()),
            "design": self.design.options(),
            "average_thresholds": self.average_thresholds,
            "single_threshold": self.single_threshold,
            "ceiling": None if self.ceiling == "none" else _number_or_name(self.ceiling or "auto"),
            "depth": _number_or_name(self.depth),
            "storm_type": self.storm_type,
        }


def _number_or_name(text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text
