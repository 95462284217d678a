"""A table of text, which the terminal and the HTML page both show."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from stormpeak.messages import Notice


@dataclass(frozen=True)
class Table:
    """Cells of plain text. The first column labels the rows; the rest align to the right."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


def print_tables(items: Iterable[Table | str], warnings: Iterable[Notice] = ()) -> None:
    """Print tables and lines of text, then the warnings. No text is taken for markup."""
    import rich.box
    import rich.console
    import rich.table

    console = rich.console.Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 120
    for item in items:
        if isinstance(item, str):
            console.print(item)
            continue
        table = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for index, name in enumerate(item.header):
            table.add_column(name, justify="right" if index else "left", overflow="fold")
        for row in item.rows:
            table.add_row(*row)
        console.print(f"\n{item.title}", style="bold")
        console.print(table)
        if item.note:
            console.print(item.note, style="dim")
    for index, warning in enumerate(warnings):
        console.print(("" if index else "\n") + f"Warning: {warning.message}", style="yellow")
