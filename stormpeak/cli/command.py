"""What every command shares: groups of options, progress bars, output and the exit status."""

import dataclasses
import functools
import inspect
import sys
import typing
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from stormpeak.messages import InputError, Notice, Progress

Json = Annotated[bool, typer.Option("--json", help="Print the summary as JSON, and nothing else.")]
Seed = Annotated[int, typer.Option(min=0, max=2**63 - 1, help="Seed of every random draw.")]


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Make a function a Typer command that exits with status 2 on bad input.

    A parameter whose type is a dataclass stands for all the options that its fields declare.
    """
    signature = inspect.signature(function)
    hints = typing.get_type_hints(function, include_extras=True)
    groups: dict[str, Any] = {
        name: hint
        for name, hint in hints.items()
        if isinstance(hint, type) and dataclasses.is_dataclass(hint)
    }
    parameters = [
        option.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, parameter in signature.parameters.items()
        for option in (
            inspect.signature(groups[name]).parameters.values() if name in groups else [parameter]
        )
    ]

    @functools.wraps(function)
    def run(**given: Any) -> None:
        try:
            gathered = {
                name: group(**{f.name: given.pop(f.name) for f in dataclasses.fields(group)})
                for name, group in groups.items()
            }
            function(**given, **gathered)
        except InputError as error:
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(2) from None

    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    del run.__wrapped__
    return run


def numbers(text: str, option: str) -> tuple[float, ...]:
    """The numbers of a comma-separated option."""
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise InputError(f"{option} takes numbers separated by commas; got {text!r}.") from None


def sectors_from(text: str, option: str = "--sectors") -> int | tuple[float, ...]:
    """A count of sectors, or their edges."""
    values = numbers(text, option)
    if len(values) > 1:
        return values
    if not values[0].is_integer():
        raise InputError(f"{option} takes a whole number, or two or more edges; got {text!r}.")
    return int(values[0])


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """One bar for each stage, on standard error, and only in a terminal."""
    import rich.console
    import rich.progress

    console = rich.console.Console(stderr=True)
    tasks: dict[str, Any] = {}
    with rich.progress.Progress(
        console=console, transient=True, disable=not console.is_terminal
    ) as bars:

        def advance(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage)
            bars.update(tasks[stage], completed=done, total=total)

        yield advance


def show(
    as_json: bool, summary: Mapping[str, Any], items: Callable[[], Any], warnings: Sequence[Notice]
) -> None:
    """Print a command's result: its summary as strict JSON, or else its tables and warnings."""
    from stormpeak.report.table import print_tables
    from stormpeak.report.values import SUMMARY_FORMAT, json_text, notices

    if as_json:
        sys.stdout.write(
            json_text({"format": SUMMARY_FORMAT, **summary, "warnings": notices(warnings)})
        )
    else:
        print_tables(items(), warnings)
