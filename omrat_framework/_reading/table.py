"""CSV files and Excel sheets."""

import csv
import io
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from omrat_framework._base.errors import InputError, located, suggest
from omrat_framework._base.frozen import FrozenMap
from omrat_framework._base.node import folded
from omrat_framework._reading.cells import (
    Columns,
    Decimal,
    Row,
    decimal_mark,
    guessed,
    heading,
    known_names,
    match_columns,
)
from omrat_framework._reading.text import MAX_BYTES, read_text

MAX_ROWS = 1_000_000
SPREADSHEETS = (".xlsx", ".xlsm")
_HEADER_WITHIN = 30  # rows

Lines = list[tuple[int, list[Any]]]


def read_table(
    path: Path,
    columns: Columns,
    required: Sequence[str] = (),
    *,
    renamed: Mapping[str, str] = FrozenMap({}),
    sheet: str | None = None,
    decimal: Decimal = "auto",
) -> list[Row]:
    """The rows under the header, which is the row near the top that names most known columns."""
    with located(path):
        names = known_names(columns, renamed)

        def score(row: list[Any]) -> int:
            return len({names[x] for cell in row if (x := heading(cell)) in names})

        if path.suffix.lower() in SPREADSHEETS:
            lines, usual = _sheet(path, sheet, score), "auto"
        else:
            lines, delimiter = _csv(path, score)
            usual = "auto" if delimiter == ";" else "point"
        lines = [(number, row) for number, row in lines if not all(map(_blank, row))]
        if not lines:
            raise InputError("there are no rows", "Check that it is the file you meant.")
        top = max(range(min(len(lines), _HEADER_WITHIN)), key=lambda index: score(lines[index][1]))
        written = ["" if cell is None else str(cell) for cell in lines[top][1]]
        with located(path, f"line {lines[top][0]}"):
            header = match_columns(written, columns, renamed, required)
    body = [
        (number, row)
        for number, row in lines[top + 1 :]
        if row != lines[top][1] and not (str(row[0]).startswith("#") and all(map(_blank, row[1:])))
    ]
    if decimal == "auto":
        cells = (
            cell
            for _, row in body
            for name, cell in zip(header, row, strict=False)
            if name in columns and name not in ("id", "leg", "name")
        )
        decimal = decimal_mark(cells, "auto" if usual == "auto" else "point")
    rows, loose = [], guessed(written, header, renamed)
    for number, cells_of_row in body:
        row = Row(
            {k: v for k, v in zip(header, cells_of_row, strict=False) if k},
            path,
            f"line {number}",
            path.parent,
        )
        row.decimal, row._guessed = decimal, loose
        if not all(map(_blank, cells_of_row[len(header) :])):
            raise row.error(
                "there are more cells than headings",
                "Put quotes round any cell that holds the separator.",
            )
        rows.append(row)
    return rows


def _blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _csv(path: Path, score: Any) -> tuple[Lines, str]:
    text = read_text(path)
    if text.count("\n") > MAX_ROWS:
        raise _too_long()
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))  # a cell may hold a coastline

    def reader(delimiter: str, strict: bool = False) -> Any:
        return csv.reader(
            io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
        )

    def merit(delimiter: str) -> tuple[int, int]:
        return max((score(row), len(row)) for row in islice(reader(delimiter), 2 * _HEADER_WITHIN))

    delimiter = max(",;\t|", key=merit)
    rows = reader(delimiter)
    lines = [(rows.line_num, row) for row in rows]
    if text.count('"') % 2 and any("\n" in cell for cell in lines[-1][1]):
        start = lines[-2][0] + 1 if len(lines) > 1 else 1
        raise InputError(
            "a quotation mark is never closed", "Close or remove it.", place=f"line {start}"
        )
    return lines, delimiter


def _sheet(path: Path, sheet: str | None, score: Any) -> Lines:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(
                    f"it unpacks to over the limit of {MAX_BYTES / 1e6:.0f} MB",
                    "Keep only the sheet you need.",
                )
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            for page in pages.values():
                page.reset_dimensions()
            chosen = _choose(pages, sheet, score)
            rows = list(islice(chosen.iter_rows(values_only=True), MAX_ROWS + 50_000))
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", "Check the path.") from None
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise InputError(
            f"not a readable workbook: {error}", "Save it again as .xlsx, without a password."
        ) from None
    lines = [
        (number, list(row)) for number, row in enumerate(rows, 1) if any(x is not None for x in row)
    ]
    if len(lines) > MAX_ROWS:
        raise _too_long()
    return lines


def _choose(pages: dict[str, Any], sheet: str | None, score: Any) -> Any:
    if sheet is not None:
        for title, page in pages.items():
            if folded(title) == folded(sheet):
                return page
        raise InputError(f"there is no sheet {sheet!r}", suggest(sheet, pages))
    scores = {
        title: max(map(score, page.iter_rows(max_row=_HEADER_WITHIN, values_only=True)), default=0)
        for title, page in pages.items()
    }
    best = [title for title, value in scores.items() if value == max(scores.values())]
    if len(best) > 1 and max(scores.values()):
        raise InputError(f"the sheets {', '.join(best)} all fit", "Name one in layer.")
    return pages[best[0]]


def _too_long() -> InputError:
    return InputError(
        f"it has over the limit of {MAX_ROWS:,} rows", "Merge rows, or split the study."
    )
