"""Any table, set so that it fits the page: cut if it is long, and in blocks if it is wide."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from omrat_framework import Table
from omrat_report import wording

# Widths in characters.
_PAGE, _PADDING, _WRAPPED = 112, 2.5, 30
_MOST_COLUMNS = 60
_TOTAL = re.compile(r"(All|Total)\b")


class Column(NamedTuple):
    label: str
    unit: str
    numeric: bool
    cells: list[str]

    @property
    def width(self) -> float:
        texts = [*self.label.split(), self.unit, *self.cells]
        return min(max(map(len, texts)), _WRAPPED) + _PADDING


class Grid(NamedTuple):
    title: str
    note: str
    blocks: list[list[Column]]
    totals: set[int]  # the rows that stand out


def grid(table: Table, rows: int, file: str = "") -> Grid:
    """At most `rows` rows of a table, unless it must be whole. All of it is in `file`."""
    names = table.columns if table.whole else table.columns[:_MOST_COLUMNS]
    rows = len(table) if table.whole else rows
    columns = [
        _column(
            table.labels.get(name, wording.heading(name)),
            table.units.get(name, ""),
            table[name][:rows].tolist(),
            signed="change" in name.lower(),
        )
        for name in names
    ]
    sizes = {"rows": (rows, len(table)), "columns": (len(names), len(table.columns))}
    cuts = [f"{some} of {all:,} {what}" for what, (some, all) in sizes.items() if some < all]
    notes = [table.note]
    if cuts:
        notes += [f"These are the first {' and '.join(cuts)}.", file and f"All are in {file}."]
    totals = {row for x in columns[:2] for row, cell in enumerate(x.cells) if _TOTAL.match(cell)}
    return Grid(table.title, " ".join(filter(None, notes)), _blocks(columns), totals)


def table_of(columns: Mapping[str, Sequence[Any]], **about: Any) -> Table:
    """A table of lists that may hold anything, headed by their names just as they are."""
    arrays = {name: np.fromiter(values, object) for name, values in columns.items()}
    return Table(arrays, labels={name: name for name in columns}, **about)


def _column(label: str, unit: str, values: list[Any], signed: bool) -> Column:
    values = [x.item() if hasattr(x, "item") else x for x in values]
    numbers = [x for x in values if wording.is_number(x) and not wording.is_blank(x)]
    others = [x for x in values if not (wording.is_number(x) or wording.is_blank(x) or x == "")]

    def cell(value: Any) -> str:
        if wording.is_blank(value):
            return ""
        if not wording.is_number(value):
            return wording.setting(value)
        if math.isinf(value):
            return "\N{INFINITY}" if value > 0 else "\N{MINUS SIGN}\N{INFINITY}"
        if unit == "%":
            return wording.percent(value, signed)
        if unit == "years" and value > 0:
            return wording.years(1 / value)
        if unit == "per year":
            return wording.scientific(value)
        # Without a unit, it may be a year or a serial number.
        return wording.number(value).replace(",", "," if unit else "")

    numeric = len(numbers) >= len(others) and bool(numbers or unit)
    return Column(label, unit, numeric, list(map(cell, values)))


def _blocks(columns: list[Column]) -> list[list[Column]]:
    """The columns in blocks of about equal width, each led by those that name the rows."""
    if not columns:
        return []
    leading = 2 if len(columns) > 2 and not (columns[0].numeric or columns[1].numeric) else 1
    lead, rest = columns[:leading], columns[leading:]
    if leading == 2:
        cells = lead[0].cells
        once = [x if x != before else "" for x, before in zip(cells, ["", *cells], strict=False)]
        lead[0] = lead[0]._replace(cells=once) if all(cells) else lead[0]
    room = _PAGE - sum(column.width for column in lead)
    count = len(_packed(rest, room))
    while count > 1 and len(_packed(rest, room - 1)) == count and room > 1:
        room -= 1
    return [[*lead, *block] for block in _packed(rest, room)]


def _packed(columns: list[Column], room: float) -> list[list[Column]]:
    blocks: list[list[Column]] = [[]]
    for column in columns:
        if blocks[-1] and sum(x.width for x in (*blocks[-1], column)) > room:
            blocks.append([])
        blocks[-1].append(column)
    return blocks
