"""Ship classes from the rows of a table, for a flow or for an area."""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from omrat_framework._base.errors import located
from omrat_framework._base.notices import warn
from omrat_framework._base.units import KNOT
from omrat_framework._reading.cells import Columns, Row
from omrat_framework._scenario.gis import extras
from omrat_framework._scenario.ships import Ships, ship_group

_SHIPS: Columns = {
    "ship_type": ("type", "vessel_type"),
    "ship_group": ("group",),
    "speed_knots": ("speed", "speed_kn", "speed_kt", "speed_kts", "knots"),
    "length_m": ("length", "length_meters", "length_metres", "loa", "loa_m"),
    "length_min_m": ("length_min",),
    "length_max_m": ("length_max",),
    "beam_m": ("beam", "beam_meters", "beam_metres", "breadth", "breadth_m"),
    "draught_m": ("draught", "draught_meters", "draught_metres", "draft", "draft_m"),
    "air_draught_m": ("air_draught", "air_draft", "air_draft_m"),
}
# These become attributes of the ships, checked as numbers.
_FIGURES: Columns = {
    "displacement_t": ("displacement", "displacement_tonnes", "displacement_mt"),
    "block_coefficient": ("cb", "c_b", "block_coeff"),
    "oil_m3": (),
}
TRAFFIC: Columns = {
    "leg": ("leg_id",),
    "direction": ("dir",),
    "count": ("ships_per_year", "per_year", "frequency", "frequency_ships_year", "ships"),
    **_SHIPS,
    **_FIGURES,
}
"""The columns of a table of ship classes on legs, each with its other names."""
# The size columns of the traffic table: the field of `Ships` that each fills.
_MEASURES = {name: name.rpartition("_")[0] for name in _SHIPS if name.endswith(("_m", "_knots"))}
_OTHERS = re.compile(
    "other|unknown|pilot|dredg|diving|milit|nav[ya]|rescue|supp|offshore|service|tender|research",
    re.IGNORECASE,
)
_RANGE = re.compile(r"(\d+)\s*[-\u2013]\s*(\d+)\s*m?")
_LARGEST = {"displacement_t": 2e6, "block_coefficient": 1.0, "oil_m3": 1e7}
_usual_group = cache(ship_group)


def read_ships(rows: Sequence[Row], columns: Columns, count: str, what: str) -> Ships:
    """A class for each row. `count` is the column that counts them, and `what` their owner."""
    classes = [_ship_class(row, count) for row in rows]
    others = [_attributes(row, columns) for row in rows]
    seen: set[str] = set()
    for row, own, extra in zip(rows, classes, others, strict=True):
        if (key := repr((*own.values(), extra))) in seen:
            warn("Traffic rows that repeat an earlier one count twice", row.place)
        seen.add(key)
    names = dict.fromkeys(name for extra in others for name in extra)
    attributes = {name: _array(name, [extra.get(name) for extra in others]) for name in names}
    fields: dict[str, Any] = {field: [own[field] for own in classes] for field in classes[0]}
    with located(rows[0].file, f"the {what} that starts at {rows[0].place}"):
        return Ships(**fields, attributes=attributes)


def _ship_class(row: Row, count: str) -> dict[str, Any]:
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
    for column, field in _MEASURES.items():
        value = math.nan if span and field == "length" else _number(row, column)
        own[field] = value if value or field == "length_min" else math.nan  # 0 is unknown
    own["speed"] *= KNOT
    if span:
        own["length_min"], own["length_max"] = map(float, span.groups())
    if math.isnan(own["length"]):
        own["length"] = (own["length_min"] + own["length_max"]) / 2
    return own


def _attributes(row: Row, columns: Columns) -> dict[str, Any]:
    found = {name: value for name, value in extras(row).items() if name not in columns}
    for name in _FIGURES:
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


def _number(row: Row, column: str, largest: float = 1e9) -> float:
    """A number of at least 0, or NaN if it is unknown."""
    value = row.value.get(column)
    if value is None:
        return math.nan
    if type(value) is float and 0 <= value <= largest:
        return value
    return row.get(column).number(math.nan, minimum=0, maximum=largest)


def _text(row: Row, column: str) -> str:
    value = row.value.get(column)
    return value.strip() if type(value) is str else row.get(column).text("")
