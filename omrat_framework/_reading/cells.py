"""Rows of a table or a layer, found by column name and read as people write numbers."""

import difflib
import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from omrat_framework._base.errors import InputError, suggest
from omrat_framework._base.frozen import FrozenMap
from omrat_framework._base.node import Node
from omrat_framework._base.notices import warn
from omrat_framework._reading.lengths import metres_per

Decimal = Literal["auto", "point", "comma"]
Columns = Mapping[str, Sequence[str]]
"""The columns that a reader knows, each with other names it goes by."""

_SPACES = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}\b)")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WITH = {
    "point": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?(e[+-]?\d+)?", re.IGNORECASE),
    "comma": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?(e[+-]?\d+)?", re.IGNORECASE),
}
_MISSING = {"na", "n/a", "#n/a", "nan", "null", "none", "-", "?", "unknown", "\u2013"}


def heading(text: object) -> str:
    """A column's name without case and punctuation: "Speed (knots)" is speed_knots."""
    return re.sub(r"[\W_]+", "_", str(text).casefold()).strip("_")


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def decimal_mark(cells: Iterable[Any], otherwise: Decimal) -> Decimal:
    """The mark that the numbers among `cells` show, or "auto" if they contradict each other."""
    seen: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            text = _SPACES.sub("", cell.strip())
            fits = [mark for mark, pattern in _WITH.items() if pattern.fullmatch(text)]
            seen.update(fits if len(fits) == 1 else ())
    if len(seen) == 1:
        return "point" if "point" in seen else "comma"
    return "auto" if seen else otherwise


class Header(NamedTuple):
    """What the top of a table says, beyond the names that its columns were given."""

    written: Mapping[str, str] = FrozenMap({})  # the file's heading for each column
    mapped: Collection[str] = ()  # the columns that the study has named
    title: str = ""

    @classmethod
    def of(
        cls,
        written: Sequence[str],
        matched: Sequence[str],
        mapped: Collection[str],
        title: str = "",
    ) -> "Header":
        return cls(dict(zip(matched, map(str.strip, written), strict=True)), mapped, title)

    def is_guessed(self, column: str) -> bool:
        """Whether a column neither has our name nor was given it by the study."""
        theirs = self.written.get(column, column)
        return theirs.casefold() != column.casefold() and column not in self.mapped


class Row(Node):
    """A row, or one of its cells."""

    decimal: Decimal = "point"
    _header: Header = Header()

    def heading(self, column: str) -> str:
        """The file's own heading for one of our columns."""
        return self._header.written.get(column, column)

    def _child(self, value: Any, key: str) -> "Row":
        cell = Row(value, self.file, f"{self.place}, column {key}", self.folder)
        cell.decimal = self.decimal
        return cell

    def number(self, default: float | None = None, **limits: Any) -> float:
        if default is not None and str(self.value).strip().casefold() in _MISSING:
            return default
        return super().number(default, **limits)

    def text(self, default: str | None = None) -> str:
        if isinstance(self.value, float) and self.value.is_integer():
            return str(int(self.value))  # an id that a spreadsheet holds as a number
        return super().text(default)

    def _float(self) -> float:
        if not isinstance(self.value, str):
            return super()._float()
        text = _SPACES.sub("", self.value.strip().replace("\N{MINUS SIGN}", "-"))
        if self.decimal == "auto" and _EITHER.fullmatch(text):
            raise self.error(
                f"the mark in {text!r} may be for decimals or for thousands",
                'Set decimal = "point" or "comma" for this file.',
            )
        for mark in _WITH if self.decimal == "auto" else [self.decimal]:
            if _WITH[mark].fullmatch(text):
                plain = text.replace(",", "") if mark == "point" else text.replace(".", "")
                return Node(plain.replace(",", "."), self.file, self.place).number()
        raise self._expected("a number")


def cell_or_setting(row: Row, column: str, setting: float | None, **limits: Any) -> float | None:
    """A number that both a column and the study may give, or None if neither does.

    A column that has our very name, or that the study maps to it, overrides the setting. One that
    was only matched loosely may mean something else, so there the setting holds, with a warning.
    """
    if setting is not None and row._header.is_guessed(column):
        theirs = row.heading(column)
        try:
            agrees = row.get(column).number(setting) == setting
        except InputError:
            agrees = False
        if not agrees:
            warn(
                f"The study's {column} was used, although a column gives another value",
                f"{Path(row.file).name}, column {theirs!r}",
                f'If the column is right, set columns.{column} = "{theirs}" for that file.',
            )
        return setting
    number = row.get(column).number(math.nan, **limits)
    return setting if math.isnan(number) else number


def known_names(columns: Columns, renamed: Mapping[str, str]) -> dict[str, str]:
    """Our column for each heading that a file may use. `renamed` is the user's own mapping."""
    for name in renamed:
        if name not in columns:
            raise InputError(f"there is no column {name!r} to map", suggest(name, columns))
    names = {
        heading(alias): name
        for name, aliases in columns.items()
        if name not in renamed
        for alias in (name, *aliases)
    }
    return names | {heading(theirs): ours for ours, theirs in renamed.items()}


def match_columns(
    header: Sequence[str], columns: Columns, renamed: Mapping[str, str], required: Sequence[str]
) -> list[str]:
    """The header with the known columns under our names. The others keep their own."""
    names = known_names(columns, renamed)
    matched = [names.get(heading(text), text.strip()) for text in header]
    for name in columns:
        at = [index for index, ours in enumerate(matched) if heading(ours) == name]
        exact = [
            index for index in at if heading(header[index]) == heading(renamed.get(name, name))
        ]
        if len(at) > 1 and len(exact) != 1:
            found = " and ".join(repr(header[index]) for index in at)
            raise InputError(
                f"the columns {found} both mean {name}", f"Pick one in columns.{name}."
            )
        for index in at if exact else ():
            if index != exact[0]:
                matched[index] = f"{header[index].strip()} (unused)"
        if name not in matched and (name in required or name in renamed):
            raise InputError(
                f"there is no column {renamed.get(name, name)!r}",
                f"Add it, or name yours in columns.{name}. It has: {', '.join(header)[:300]}.",
            )
    for name in renamed.keys() - {"depth_m"}:  # the reader of depths converts them
        if name.endswith("_m") and metres_per(renamed[name], among_words=True) not in (None, 1):
            warn(
                "Columns that are headed with another unit were read as metres",
                repr(renamed[name]),
                "Convert them, and head them with m.",
            )
    absent = [name for name in columns if name not in matched and len(name) > 3]
    for text in matched:
        if text not in columns:
            near = difflib.get_close_matches(heading(text), absent, 1, 0.8)
            word = heading(text).split("_")[0]
            begun = word if len(word) > 3 else f"{word}_"
            near += [x for x in absent if x.startswith(begun) and len(x) > 6]
            if near:
                warn(
                    "Columns that resemble a known one were not read as it",
                    f"{text!r} ({near[0]}?)",
                    "If they mean the same, give them its unit and its name.",
                )
    return matched
