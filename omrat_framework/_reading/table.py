"""Rows under a header, from CSV files and spreadsheets."""

import csv
import io
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from omrat_framework._base.errors import InputError, located
from omrat_framework._base.frozen import FrozenMap
from omrat_framework._reading.cells import (
    Columns,
    Decimal,
    Header,
    Row,
    decimal_mark,
    heading,
    is_blank,
    known_names,
    match_columns,
)
from omrat_framework._reading.headings import join_angles, read_headings
from omrat_framework._reading.places import axis_of
from omrat_framework._reading.sheets import (
    HEADER_WITHIN,
    MAX_ROWS,
    SPREADSHEETS,
    Lines,
    Merged,
    read_sheet,
    too_long,
)
from omrat_framework._reading.text import MAX_BYTES, read_text

TABLES = (".csv", ".tsv", ".txt", *SPREADSHEETS)
_AMOUNTS = ("count", "ships_present", "share", "weight")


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
            known = {names.get(heading(x)) or ("lon" in columns and axis_of(x)) for x in row}
            return len(known - {None, False})

        if path.suffix.lower() in SPREADSHEETS:
            lines, usual = read_sheet(path, sheet, score), "auto"
        else:
            lines, delimiter = _csv(path, score)
            usual = "auto" if delimiter == ";" else "point"
        lines = [(number, row) for number, row in lines if not all(map(is_blank, row))]
        if not lines:
            raise InputError("there are no rows", "Check that it is the file you meant.")
        top = max(range(min(len(lines), HEADER_WITHIN)), key=lambda index: score(lines[index][1]))
        written, first = read_headings(lines, top)
        with located(path, f"line {lines[top][0]}"):
            header = match_columns(written, columns, renamed, required)
            for name, times in Counter(header).items() if "lon" in columns else ():
                if times > 1 and axis_of(name):
                    raise InputError(f"there are two columns {name!r}", "Rename or remove one.")
    body = [
        (number, row)
        for number, row in lines[first:]
        if row != lines[top][1]
        and not (str(row[0]).startswith("#") and all(map(is_blank, row[1:])))
    ]
    if "lon" in columns:
        join_angles(written, body)
    if decimal == "auto":
        cells = (
            cell
            for _, row in body
            for name, cell in zip(header, row, strict=False)
            if name in columns and name not in ("id", "leg", "name")
        )
        decimal = decimal_mark(cells, "auto" if usual == "auto" else "point")
    title = " ".join(str(x) for _, row in lines[:top] for x in row if not is_blank(x))
    rows, said = [], Header.of(written, header, renamed, title)
    for number, cells_of_row in body:
        row = Row(
            {k: v for k, v in zip(header, cells_of_row, strict=False) if k},
            path,
            f"line {number}",
            path.parent,
        )
        row.decimal, row._header = decimal, said
        if not all(map(is_blank, cells_of_row[len(header) :])):
            raise row.error(
                "there are more cells than headings",
                "Put quotes round any cell that holds the separator.",
            )
        for name in [name for name, cell in row.value.items() if isinstance(cell, Merged)]:
            if name in _AMOUNTS:
                raise row.get(name).error(
                    "the cell is merged with the one above, so it may be for each row or for all",
                    "Unmerge it, and give each row its own number.",
                )
            row.value[name] = row.value[name].value
        rows.append(row)
    return rows


def _csv(path: Path, score: Any) -> tuple[Lines, str]:
    text = read_text(path)
    if text.count("\n") > MAX_ROWS:
        raise too_long()
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))  # a cell may hold a coastline

    def reader(delimiter: str, strict: bool = False) -> Any:
        return csv.reader(
            io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
        )

    def merit(delimiter: str) -> tuple[int, int]:
        return max((score(row), len(row)) for row in islice(reader(delimiter), 2 * HEADER_WITHIN))

    delimiter = max(",;\t|", key=merit)
    if merit(delimiter)[0] == 0 < merit(" ")[0] and not re.search("[,;\t|]", text[:10_000]):
        delimiter = " "
    rows = reader(delimiter)
    lines = [(rows.line_num, row) for row in rows]
    if text.count('"') % 2 and any("\n" in cell for cell in lines[-1][1]):
        start = lines[-2][0] + 1 if len(lines) > 1 else 1
        raise InputError(
            "a quotation mark is never closed", "Close or remove it.", place=f"line {start}"
        )
    return lines, delimiter
