"""Find the header of a table under any preamble, in text or in a spreadsheet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from stormpeak.reading.formats import names
from stormpeak.reading.formats.rows import Column, Reading

LONGEST_PREAMBLE = 500
MOST_UNIT_LINES = 3
_SUMMARY_ROW = re.compile(
    r"\s*(grand )?(total|sum|mean|average|max(imum)?|min(imum)?)s?\W*", re.IGNORECASE
)


@dataclass(frozen=True)
class Header:
    """A header's columns, and the positions of its line and of the first line of data."""

    columns: list[Column]
    line: int
    first_data: int
    total_first: bool


def is_data(cells: Sequence[str]) -> bool:
    """Whether a row starts its cells with digits as a row of data does."""
    filled = [cell for cell in cells if cell.strip()]
    numeric = sum(bool(re.match(r"\s*['\"]?[-+.,\u2212]?\d", cell)) for cell in filled)
    return numeric > 0 and 3 * numeric >= len(filled) and not filled[0].lstrip().startswith("#")


def is_summary(cells: Sequence[str]) -> bool:
    """Whether a row is a total or a mean that someone added under the data."""
    return bool(_SUMMARY_ROW.fullmatch(cells[0]))


def has_height(cells: Sequence[str], reading: Reading) -> bool:
    """Whether one of these names is the wave height."""
    columns = [Column(cell) for cell in cells if len(cell) < 200]
    if reading.hs is not None:
        return bool(names.named(reading.hs, columns))
    return any(names.rank("hs", column) is not None for column in columns)


def find_header(lines: Sequence[Sequence[str]], reading: Reading) -> Header | None:
    """The line that names the wave height and has data under it, after any lines of units."""
    filled = [index for index, cells in enumerate(lines) if any(cell.strip() for cell in cells)]
    for position, index in enumerate(filled):
        if is_data(lines[index]) or not has_height(lines[index], reading):
            continue
        below = filled[position + 1 : position + 2 + MOST_UNIT_LINES]
        data = next((line for line in below if is_data(lines[line])), None)
        between = [lines[line] for line in below if data is not None and line < data]
        if data is None or any(has_height(cells, reading) for cells in between):
            continue
        columns = [Column(cell.strip().lstrip("#%").strip()) for cell in lines[index]]
        for units in between[::-1]:
            if len(units) == len(columns):
                columns = [replace(c, units=unit) for c, unit in zip(columns, units, strict=True)]
        above = " ".join(lines[filled[position - 1]]) if position else ""
        total_first = re.search(r"total.*(wind.?sea|swell)", above, re.IGNORECASE)
        return Header(columns, index, data, bool(total_first))
    return None


def likely_names(lines: Sequence[Sequence[str]]) -> list[Column]:
    """For a message: the line of names above the longest run of data."""
    best: Sequence[str] = []
    names_line: Sequence[str] = []
    run = longest = 0
    for cells in lines:
        if is_data(cells):
            run += 1
            if run > longest:
                best, longest = names_line, run
        elif any(cell.strip() for cell in cells):
            names_line, run = cells, 0
    return [Column(cell.strip()) for cell in best]
