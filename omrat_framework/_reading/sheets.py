"""The cells of a sheet in an Excel or OpenDocument workbook."""

import re
import warnings
import zipfile
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from omrat_framework._base.errors import InputError, suggest
from omrat_framework._base.node import folded
from omrat_framework._reading.text import MAX_BYTES

MAX_ROWS = 1_000_000
HEADER_WITHIN = 30  # rows
SPREADSHEETS = (".xlsx", ".xlsm", ".ods", ".xls", ".xlsb")
_MAX_COLUMNS = 16_384
_MAX_CELLS = 50_000_000
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"

Lines = list[tuple[int, list[Any]]]
"""Rows that are not empty, each with its number."""
Merges = list[tuple[int, int, int]]
"""The first and last row of each merged cell, and the position of its column."""
Score = Callable[[list[Any]], int]


class Merged(NamedTuple):
    """What a cell shows that is merged with the one above it."""

    value: Any

    def __str__(self) -> str:
        return str(self.value)


def read_sheet(path: Path, sheet: str | None, score: Score) -> Lines:
    """The sheet of this name, or else the one with the row that has the best `score`."""
    if path.suffix.lower() in (".xls", ".xlsb"):
        raise InputError("this kind of workbook is not read", "Save it as .xlsx or as .ods.")
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(
                    f"it unpacks to over the limit of {MAX_BYTES / 1e6:.0f} MB",
                    "Keep only the sheet you need.",
                )
            if path.suffix.lower() == ".ods":
                lines, merges = _open_document(archive.read("content.xml"), sheet, score)
            else:
                lines, merges = _excel(path, sheet, score)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", "Check the path.") from None
    except Exception as error:  # the parsers have no one error for a damaged file
        raise InputError(
            f"not a readable workbook: {error}", "Save it again as .xlsx, without a password."
        ) from None
    if len(lines) > MAX_ROWS:
        raise too_long()
    _fill_down(lines, merges)
    return lines


def too_long() -> InputError:
    return InputError(
        f"it has over the limit of {MAX_ROWS:,} rows", "Merge rows, or split the study."
    )


def _fill_down(lines: Lines, merges: Merges) -> None:
    numbers, rows = [number for number, _ in lines], dict(lines)
    for first, last, column in merges:
        if column < len(rows.get(first, ())) and (value := rows[first][column]) is not None:
            for _, row in lines[bisect_right(numbers, first) : bisect_right(numbers, last)]:
                row.extend([None] * (column + 1 - len(row)))
                row[column] = Merged(value)


def _choose(tops: Mapping[str, Iterable[Any]], sheet: str | None, score: Score) -> str:
    """`tops` has the first rows of each sheet."""
    if sheet is not None:
        for title in tops:
            if folded(title) == folded(sheet):
                return title
        raise InputError(f"there is no sheet {sheet!r}", suggest(sheet, tops))
    scores = {title: max(map(score, rows), default=0) for title, rows in tops.items()}
    best = [title for title, value in scores.items() if value == max(scores.values())]
    if len(best) > 1 and max(scores.values()):
        raise InputError(f"the sheets {', '.join(best)} all fit", "Name one in layer.")
    return best[0]


def _excel(path: Path, sheet: str | None, score: Score) -> tuple[Lines, Merges]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for page in book.worksheets:
            page.reset_dimensions()
        tops = {
            x.title: x.iter_rows(max_row=HEADER_WITHIN, values_only=True) for x in book.worksheets
        }
        page = book[_choose(tops, sheet, score)]
        rows = list(islice(page.iter_rows(values_only=True), MAX_ROWS + 50_000))
        # openpyxl tells of merged cells only if it loads every cell of every sheet, with styles.
        with page._get_source() as source:
            ranges = re.findall(rb"""mergeCell\s+ref=["'](\w+:\w+)""", source.read())
    bounds = (range_boundaries(text.decode()) for text in ranges)
    lines = [(n, list(row)) for n, row in enumerate(rows, 1) if any(x is not None for x in row)]
    return lines, [(top, bottom, left - 1) for left, top, _, bottom in bounds]


def _open_document(content: bytes, sheet: str | None, score: Score) -> tuple[Lines, Merges]:
    from defusedxml.ElementTree import fromstring

    tables = fromstring(content).iter(f"{_TABLE}table")
    pages = {table.get(f"{_TABLE}name", ""): _open_rows(table) for table in tables}
    tops = {title: [row for _, row in x[0][:HEADER_WITHIN]] for title, x in pages.items()}
    return pages[_choose(tops, sheet, score)]


def _open_rows(table: Any) -> tuple[Lines, Merges]:
    """Rows and cells that repeat are stored once, and empty ones run to the edge of the sheet."""
    lines: Lines = []
    merges: Merges = []
    number, size = 1, 0
    for row in table.iter(f"{_TABLE}table-row"):
        cells: list[Any] = []
        column = 0
        for cell in row:
            times = min(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), _MAX_COLUMNS)
            if (value := _open_value(cell)) is not None and column < _MAX_COLUMNS:
                cells += [None] * (column - len(cells)) + [value] * times
                if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    merges.append((number, number + span - 1, column))
            column += times
        times = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if cells:
            if len(lines) + times > MAX_ROWS or (size := size + times * len(cells)) > _MAX_CELLS:
                raise too_long()
            lines += [(number + copy, list(cells)) for copy in range(times)]
        number += times
    return lines, merges


def _open_value(cell: Any) -> Any:
    if (number := cell.get(f"{_OFFICE}value")) is not None:
        return int(value) if (value := float(number)).is_integer() else value
    if (flag := cell.get(f"{_OFFICE}boolean-value")) is not None:
        return flag == "true"
    return "\n".join("".join(line.itertext()) for line in cell.findall("{*}p")) or None
