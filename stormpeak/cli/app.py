"""The `stormpeak` program."""

import typer

app = typer.Typer(
    help="Extreme storm seas: the 100-year wave height, and design values by direction.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


@app.callback()
def options() -> None:
    pass


def main() -> None:
    """Run the command line."""
    app(prog_name="stormpeak")
