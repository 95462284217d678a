"""`stormpeak design`."""

import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from stormpeak.cli.command import Json, progress_bars, show
from stormpeak.cli.design_options import DesignFlags
from stormpeak.messages import require_choice

SOURCES = {"posterior": "posterior", "constant": "constant", "mle": "estimate"}


def design(
    path: Annotated[Path, Argument(metavar="STUDY.nc", help="A saved study.")],
    flags: DesignFlags,
    use: Annotated[
        str, Option(help="Design from the study's posterior, its constant model, or its mle.")
    ] = "posterior",
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="A folder for design.csv, design.xlsx and design.json."),
    ] = None,
    trade_off: Annotated[
        int | None,
        Option(
            min=1, help="With -o, plot the cost against the risk of this sector, counted from 1."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Other sectors, periods or rules from a saved study, with no refit."""
    import stormpeak as sp
    from stormpeak.files import staged
    from stormpeak.report.design import design_summary, design_tables
    from stormpeak.report.export import write_csv, write_excel
    from stormpeak.report.plots.canvas import off_screen
    from stormpeak.report.values import json_text

    require_choice("--use", use, SOURCES)
    if trade_off and output is None:
        raise sp.InputError("--trade-off writes a picture, so it needs a folder: give -o.")
    study = sp.open_study(path)
    options, fitted, constant = (
        flags.options(study.design.options),
        getattr(study, SOURCES[use]),
        None,
    )
    with progress_bars() as progress:
        plan = sp.design_values(fitted, options, progress=progress)
        if any(part.basis.model.size > 2 for part in fitted.parts):
            plain = sp.fit(sp.Model(), study.peaks) if use == "mle" else study.constant
            constant = sp.design_values(plain, dataclasses.replace(options, turn=None, days=None))
    study = dataclasses.replace(study, design=plan)
    if options.periods != tuple(study.return_levels["period"].values):
        study = study.for_periods(options.periods)
    summary = study.summary() | ({"constant_model": design_summary(constant)} if constant else {})
    if output is not None:
        with staged(output) as scratch:
            write_csv(plan, scratch / "design.csv", study.warnings)
            write_excel(plan, scratch / "design.xlsx", study.warnings)
            (scratch / "design.json").write_text(json_text(summary), encoding="utf-8")
            if trade_off:
                require_choice(
                    "--trade-off",
                    str(trade_off),
                    (str(i + 1) for i in range(len(plan.options.sectors))),
                )
                with off_screen():
                    ax = sp.plots.trade_off(fitted, plan.options, trade_off - 1)
                ax.figure.savefig(scratch / "trade-off.png", dpi=130)
    show(as_json, summary, lambda: design_tables(plan, constant), study.warnings)
