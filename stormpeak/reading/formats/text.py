"""Delimited and whitespace-separated text, in any common encoding."""

import codecs
import csv
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import pandas as pd

from stormpeak.messages import InputError, Repair
from stormpeak.reading.formats import names
from stormpeak.reading.formats.header import (
    LONGEST_PREAMBLE,
    Header,
    find_header,
    has_height,
    is_data,
    is_summary,
    likely_names,
)
from stormpeak.reading.formats.rows import Column, Reading, require_size
from stormpeak.reading.formats.table import Table, require_few

DELIMITERS = ("\t", ";", "|", ",", " ")
LONGEST_LINE = 100_000
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STAMP_GAP = re.compile(r"(?<![\d.])(\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}) +(?=\d\d?:\d\d)")
_WORD = re.compile(r'"[^"]*"|\S+')


def text_table(path: Path, reading: Reading) -> Table:
    """The table in a text file."""
    lines = _decoded(path.read_bytes()).replace("\r\n", "\n").replace("\r", "\n").split("\n")
    require_size(len(lines))
    if not any(line.strip() for line in lines):
        raise InputError("The file is empty.")
    if max(map(len, lines)) > LONGEST_LINE:
        raise InputError(f"A line is over {LONGEST_LINE:,} characters long, so this is no table.")
    top = lines[:LONGEST_PREAMBLE]
    if reading.peaks and all(re.fullmatch(r"\s*(\d+([.,]\d+)?)?\s*", line) for line in top):
        return _table(lines, " ", Header([Column(reading.hs or "hs")], -1, 0, False), reading)
    guesses = []
    for delimiter in DELIMITERS:
        if delimiter != " " and not any(delimiter in line for line in top):
            continue
        split = [_header_cells(line, delimiter) for line in top]
        header = find_header(split, reading)
        if header is not None and (len(header.columns) > 1 or delimiter == " "):
            return _table(lines, delimiter, header, reading)
        guesses.append(likely_names(split))
    columns = max(guesses, key=len)
    if not columns:
        raise InputError("No table was found: it needs a line of column names with rows under it.")
    names.locate("hs", reading.hs, columns)
    raise names.no_height(columns)


def _decoded(content: bytes) -> str:
    encoding = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:200]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        # Numbers and the names that matter are ASCII, so any single-byte code page will do.
        text = content.decode("cp1252", errors="replace")
    if re.search(r"[\x00-\x08]", text[:2000]):
        raise InputError("This is not text, netCDF, Excel, Parquet, gzip or zip.")
    return text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")


def _cells(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    for line in lines:
        if delimiter == " ":
            joined = _STAMP_GAP.sub(r"\1T", line) if ":" in line else line
            yield [w.strip('"') for w in _WORD.findall(joined)] if '"' in line else joined.split()
        elif '"' in line:
            yield next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        else:
            yield line.split(delimiter)


def _header_cells(line: str, delimiter: str) -> list[str]:
    """A line's cells, where a unit in brackets stays with its name even if it holds a delimiter."""
    cells: list[str] = []
    for cell in next(_cells([re.sub(r"^\s*([#%])\s+", r"\1", line)], delimiter)):
        unclosed = bool(cells) and len(re.findall(r"[(\[]", cells[-1])) > len(
            re.findall(r"[)\]]", cells[-1])
        )
        follows = (
            delimiter == " " and cell[:1] in "([" and bool(cells) and cells[-1][-1:] not in ")]"
        )
        if unclosed or follows:
            cells[-1] += delimiter + cell
        else:
            cells.append(cell)
    return cells


def _table(lines: list[str], delimiter: str, header: Header, reading: Reading) -> Table:
    width, body = len(header.columns), lines[header.first_data :]
    title = _header_cells(lines[header.line], delimiter)
    repairs: list[Repair] = []
    aligned = _alignment(body, header) if delimiter == " " else None

    def take(wanted: list[int]) -> pd.DataFrame:
        kept, numbers, ragged = [], [], []
        for number, cells in enumerate(_cells(body, delimiter), header.first_data + 1):
            if not cells or not cells[0][:1].isdigit():
                if not any(cell.strip() for cell in cells) or is_summary(cells):
                    continue
                if cells[0].lstrip().startswith("#") or not is_data(cells):
                    again = _header_cells(lines[number - 1], delimiter)
                    if (
                        len(again) > 2
                        and again != title
                        and has_height(again, reading)
                        and not cells[0].startswith("# ")
                    ):
                        raise InputError(
                            f"Line {number} starts another table, with other columns. Put each "
                            "table in its own file."
                        )
                    if cells[0].lstrip().startswith("#") or len(cells) != width or again == title:
                        continue
            if len(cells) != width:
                short_at_end = len(cells) > wanted[-1] and (
                    aligned is None or aligned(lines[number - 1])
                )
                if any(cell.strip() for cell in cells[width:]) or not short_at_end:
                    ragged.append(number)
                    continue
            kept.append([cells[index] for index in wanted])
            numbers.append(number)
        if ragged:
            what = (
                f"do not have the header's {width} columns, such as line {ragged[0]}. If the "
                "numbers have decimal commas, save the file with semicolons between the columns."
            )
            require_few(len(ragged), len(ragged) + len(kept), what)
            repairs.append(
                Repair("ragged-row", len(ragged), "Rows that do not fit the header, left out")
            )
        return pd.DataFrame(kept, index=numbers, columns=wanted, dtype=object)

    return Table(header.columns, take, header.total_first, repairs)


def _alignment(body: list[str], header: Header) -> Callable[[str], bool]:
    """A test that a short row lacks only its last columns: a blank cell would shift the others."""
    full = next((line for line in body if len(line.split()) == len(header.columns)), None)
    if full is None:
        # NDBC added the tide to its header a year before some stations' rows had it.
        return lambda line: header.columns[-1].name.upper() == "TIDE"
    ends = [word.end() for word in re.finditer(r"\S+", full)]

    def aligned(line: str) -> bool:
        count = len(line.split())
        return count <= len(ends) and len(line.rstrip()) == ends[count - 1]

    return aligned
