"""A table of text, which the terminal, a notebook and the HTML page all show."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from stormpeak.messages import Notice
from stormpeak.report.values import cell

PLAIN_WIDTH = 130


@dataclass(frozen=True)
class Table:
    """Cells of plain text. The first column labels the rows; the rest align to the right."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


Items = Iterable[Table | str | None]


def listing_table(name: str, rows: list[dict[str, Any]]) -> Table:
    """Rows of the summary as a table, under their own keys."""
    cells = [
        [cell(v, 3) if v is None or isinstance(v, float) else str(v) for v in row.values()]
        for row in rows
    ]
    return Table(name.replace("_", " ").capitalize(), list(rows[0]), cells)


def print_tables(items: Items, warnings: Iterable[Notice] = (), file: Any = None) -> None:
    """Print tables and lines of text, then the warnings. No text is taken for markup."""
    import rich.box
    import rich.console
    import rich.table

    console = rich.console.Console(
        file=file, markup=False, highlight=False, emoji=False, force_jupyter=False
    )
    if not console.is_terminal:
        console.width = PLAIN_WIDTH
    after_table = False
    for item in (item for item in items if item):
        if isinstance(item, str):
            console.print("\n" * after_table + item, soft_wrap=True)
        else:
            table = rich.table.Table(
                box=rich.box.SIMPLE_HEAD, show_edge=False, padding=0, collapse_padding=True
            )
            table.padding = (0, 0, 0, 1)
            for index, name in enumerate(item.header):
                table.add_column(name, justify="right" if index else "left", overflow="fold")
            for row in item.rows:
                table.add_row(*row)
            console.print(f"\n{item.title}", style="bold")
            console.print(table)
            if item.note:
                console.print(item.note, style="dim", soft_wrap=True)
        after_table = not isinstance(item, str)
    for index, warning in enumerate(warnings):
        console.print("\n" * (index == 0) + f"Warning: {warning}", style="yellow", soft_wrap=True)


def as_text(items: Items, warnings: Iterable[Notice] = ()) -> str:
    """What `print_tables` prints."""
    buffer = io.StringIO()
    print_tables(items, warnings, buffer)
    return buffer.getvalue().strip("\n")


def as_html(items: Items, warnings: Iterable[Notice] = ()) -> str:
    """The same as HTML, with all text escaped."""
    parts = []
    for item in (item for item in items if item):
        if isinstance(item, str):
            parts.append(f"<p>{escape(item)}</p>")
            continue
        rows = "".join(_row(row, "td") for row in item.rows)
        parts.append(
            f'<div class="table"><table><caption>{escape(item.title)}</caption>'
            f"<thead>{_row(item.header, 'th')}</thead><tbody>{rows}</tbody></table>"
            + (f'<p class="note">{escape(item.note)}</p></div>' if item.note else "</div>")
        )
    parts += [f'<p class="warning">Warning: {escape(str(warning))}</p>' for warning in warnings]
    return "\n".join(parts)


def _row(cells: Sequence[str], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
