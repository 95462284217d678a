"""`stormpeak study`."""

import dataclasses
import shlex
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from stormpeak.cli.command import Json, Seed, progress_bars, show
from stormpeak.cli.design_options import DesignFlags
from stormpeak.cli.model_options import (
    BootstrapOptions,
    ModelOptions,
    SamplerOptions,
    ThresholdOptions,
)
from stormpeak.cli.record_options import RecordOptions


def study(
    record: RecordOptions,
    threshold: ThresholdOptions,
    model: ModelOptions,
    sampler: SamplerOptions,
    design: DesignFlags,
    resampling: BootstrapOptions,
    output: Annotated[Path, Option("--output", "-o", help="The folder to write to.")] = Path("out"),
    average_thresholds: Annotated[
        bool, Option("--average-thresholds", help="Predict from the threshold and its neighbours.")
    ] = False,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """From a wave record to the predictive 100-year Hs and design values by direction."""
    from stormpeak.files import staged
    from stormpeak.report.study import headline_items
    from stormpeak.study import run_study

    options = threshold.arguments() | sampler.arguments() | dataclasses.asdict(resampling)
    options |= {
        "model" if model.fixed else "common": model.model(sampler.prior),
        "design": design.options(),
    }
    with progress_bars() as progress:
        progress("Reading the record", 0, 1)
        storms = record.storms(model.columns())
        progress("Reading the record", 1, 1)
        with staged(output):  # Find out now, not after the work, if the folder cannot be written.
            pass
        found = run_study(
            storms, average_thresholds=average_thresholds, seed=seed, progress=progress, **options
        )
        command = shlex.join(["stormpeak", *sys.argv[1:]])
        found = dataclasses.replace(
            found, reproduction=dataclasses.replace(found.reproduction, command=command)
        )
        progress("Writing the report", 0, 1)
        found.write(output)
    written = f"Wrote report.html, summary.json, design.csv and study.nc in {output}."
    show(as_json, found.summary(), lambda: [*headline_items(found), written], found.warnings)
