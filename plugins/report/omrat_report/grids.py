"""Any table, set so that it fits the page: cut if it is long, and in blocks if it is wide."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import accumulate, groupby, pairwise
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

    @property
    def unbroken(self) -> bool:
        """Whether it has a word so long that it must be broken anywhere."""
        words = " ".join([self.label, *self.cells]).split()
        return any(len(word) > _WRAPPED for word in words)


class Grid(NamedTuple):
    title: str
    note: str
    blocks: list[list[Column]]
    groups: list[range]  # of rows that have the same first cell, or else all rows as one
    totals: set[int]  # the rows that stand out


def grid(table: Table, most: int, file: str = "") -> Grid:
    """At most so many rows of a table, unless it must be whole. All of it is in `file`."""
    names = table.columns if table.whole else table.columns[:_MOST_COLUMNS]
    most = len(table) if table.whole else most
    columns = [_column(table, name, most + 1) for name in names]
    # A column with nothing in it says nothing.
    columns = [x for x in columns if any(x.cells)] or columns
    leading = 2 if len(columns) > 2 and not (columns[0].numeric or columns[1].numeric) else 1
    groups = _groups(columns[0].cells if leading == 2 else [], min(len(table), most))
    rows = groups[-1].stop
    columns = [x._replace(cells=x.cells[:rows]) for x in columns]
    sizes = {"rows": (rows, len(table)), "columns": (len(names), len(table.columns))}
    cuts = [f"{some} of {all:,} {what}" for what, (some, all) in sizes.items() if some < all]
    notes = [table.note]
    if cuts:
        notes += [f"These are the first {' and '.join(cuts)}.", file and f"All are in {file}."]
    totals = {row for x in columns[:leading] for row in range(rows) if _TOTAL.match(x.cells[row])}
    totals = totals if len(totals) < rows else set()
    blocks = _blocks(columns[:leading], columns[leading:]) if columns else []
    if leading == 2 and all(len(set(columns[0].cells[x.start : x.stop])) == 1 for x in groups):
        starts = {group.start for group in groups}
        once = [x if row in starts else "" for row, x in enumerate(columns[0].cells)]
        blocks = [[first._replace(cells=once), *rest] for first, *rest in blocks]
    return Grid(table.title, " ".join(filter(None, notes)), blocks, groups, totals)


def table_of(columns: Mapping[str, Sequence[Any]], **about: Any) -> Table:
    """A table of lists that may hold anything, headed by their names just as they are."""
    arrays = {name: np.fromiter(values, object) for name, values in columns.items()}
    return Table(arrays, labels={name: name for name in columns}, **about)


def _column(table: Table, name: str, rows: int) -> Column:
    label, unit = table.labels.get(name, wording.heading(name)), table.units.get(name, "")
    signed = "change" in name.lower()
    values = [x.item() if isinstance(x, np.generic) else x for x in table[name][:rows].tolist()]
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
            return "+" * (signed and value > 0) + wording.scientific(value)
        # Without a unit, it may be a year or a serial number.
        return wording.number(value).replace(",", "," if unit else "")

    numeric = len(numbers) >= len(others) and bool(numbers or unit)
    return Column(label, unit, numeric, list(map(cell, values)))


def _groups(names: list[str], rows: int) -> list[range]:
    """The runs of equal names, if they are long enough to help. A cut comes after a whole one."""
    ends = list(accumulate(len(list(run)) for _, run in groupby(names)))
    if not names or not all(names) or len(ends) > 0.7 * len(names):
        return [range(rows)]
    ends = [end for end in ends if end <= rows]
    ends += [rows] * (max(ends, default=0) < rows / 2)
    return [range(*pair) for pair in pairwise([0, *ends])]


def _blocks(lead: list[Column], rest: list[Column]) -> list[list[Column]]:
    """The columns in blocks of about equal width, each led by those that name the rows."""
    names = list(zip(*(column.cells for column in lead), strict=True))
    if len(set(names)) < len(names) and sum(x.width for x in (*lead, *rest)) > _PAGE:
        lead = [*lead, Column("Row", "", True, [str(n + 1) for n in range(len(names))])]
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
