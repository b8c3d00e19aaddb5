"""Ship classes from the rows of a table, for a flow or for an area."""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from omrat_framework import KNOT, Ships, gis, ship_group, warn
from omrat_framework.reading import located
from omrat_io_layers.columns import MEASURES, SHIP_FIGURES

_OTHERS = re.compile(
    "other|unknown|pilot|dredg|diving|milit|nav[ya]|rescue|supp|offshore|service|tender|research",
    re.IGNORECASE,
)
_RANGE = re.compile(r"(\d+)\s*[-\u2013]\s*(\d+)\s*m?")
_LARGEST = {"displacement_t": 2e6, "block_coefficient": 1.0, "oil_m3": 1e7}
_usual_group = cache(ship_group)


def read_ships(rows: Sequence[gis.Row], columns: gis.Columns, count: str, what: str) -> Ships:
    """A class for each row. `count` is the column that counts them, and `what` their owner."""
    classes = [_ship_class(row, count) for row in rows]
    extras = [_attributes(row, columns) for row in rows]
    seen: set[str] = set()
    for row, own, extra in zip(rows, classes, extras, strict=True):
        if (key := repr((*own.values(), extra))) in seen:
            warn("Traffic rows that repeat an earlier one count twice", row.place)
        seen.add(key)
    names = dict.fromkeys(name for extra in extras for name in extra)
    attributes = {name: _array(name, [extra.get(name) for extra in extras]) for name in names}
    fields: dict[str, Any] = {field: [own[field] for own in classes] for field in classes[0]}
    with located(rows[0].file, f"the {what} that starts at {rows[0].place}"):
        return Ships(**fields, attributes=attributes)


def _ship_class(row: gis.Row, count: str) -> dict[str, Any]:
    name, group = _text(row, "ship_type"), _text(row, "ship_group")
    if not name:
        name = "Unknown"
        warn("Traffic rows with no ship_type are of the type Unknown", row.place)
    if not group and (group := _usual_group(name)) == "other" and not _OTHERS.search(name):
        warn(
            "Ship types of no known group count as other, and not as tankers or passenger ships",
            name,
            "Give their group in a column ship_group.",
        )
    own: dict[str, Any] = {"type": name, "group": group, "count": _number(row, count)}
    if math.isnan(own["count"]):
        row[count].number()  # says what is wrong with it
    length = row.value.get("length_m")
    span = _RANGE.fullmatch(length.strip()) if isinstance(length, str) else None
    for column, field in MEASURES.items():
        value = math.nan if span and field == "length" else _number(row, column)
        own[field] = value if value or field == "length_min" else math.nan  # 0 is unknown
    own["speed"] *= KNOT
    if span:
        own["length_min"], own["length_max"] = map(float, span.groups())
    if math.isnan(own["length"]):
        own["length"] = (own["length_min"] + own["length_max"]) / 2
    return own


def _attributes(row: gis.Row, columns: gis.Columns) -> dict[str, Any]:
    found = {name: value for name, value in gis.extras(row).items() if name not in columns}
    for name in SHIP_FIGURES:
        value = _number(row, name, _LARGEST[name])
        if value > 0 or (value == 0 and name == "oil_m3"):
            found[name] = value
    return found


def _array(name: str, values: list[Any]) -> Any:
    if name in ("displacement_t", "block_coefficient"):
        return np.array(values, float)
    simple = {type(value) for value in values} in ({int}, {float}, {int, float}, {bool})
    return np.array(values) if simple else np.fromiter(values, object)


# A grid of area traffic has tens of thousands of rows, so plain cells take a short cut.


def _number(row: gis.Row, column: str, largest: float = 1e9) -> float:
    """A number of at least 0, or NaN if it is unknown."""
    value = row.value.get(column)
    if value is None:
        return math.nan
    if type(value) is float and 0 <= value <= largest:
        return value
    return row.get(column).number(math.nan, minimum=0, maximum=largest)


def _text(row: gis.Row, column: str) -> str:
    value = row.value.get(column)
    return value.strip() if type(value) is str else row.get(column).text("")
