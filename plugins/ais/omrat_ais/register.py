"""The user's own list of ships, which overrides what they broadcast."""

import math
import re
from datetime import date
from pathlib import Path
from typing import NamedTuple

from omrat_ais.options import Options
from omrat_ais.ship_types import NO_VALUE, listed_type
from omrat_framework import gis, warn
from omrat_framework.reading import Node

_COLUMNS: gis.Columns = {
    "mmsi": (),
    "ship_type": ("type", "vessel_type", "shiptype", "vesseltype"),
    "length_m": ("length", "loa"),
    "beam_m": ("beam", "width", "breadth"),
    "draught_m": ("draught", "draft"),
    "air_draught_m": ("air_draught", "air_draft"),
    "valid_from": ("date_min", "from", "date_from", "start_date", "first_seen", "date", "day"),
    "valid_to": ("date_max", "to", "date_to", "end_date", "last_seen"),
}
_LARGEST = {"length_m": 2000, "beam_m": 500, "draught_m": 200, "air_draught_m": 1000}
_DEEPEST = 30  # metres
# What AIS gives when every bit is set, and registers copy.
_OFF_THE_SCALE = {"length_m": (511, 1022), "beam_m": (126,)}


class Entry(NamedTuple):
    first: float  # the days since 1970 for which it holds
    last: float
    values: tuple[str, float, float, float, float]  # the type and the four sizes; empty is unknown


Register = dict[int, list[Entry]]


def read_register(path: Path | None, options: Options) -> Register:
    register: Register = {}
    for row in gis.Source(path=path).table(_COLUMNS, ["mmsi"]) if path else ():
        mmsi, name = int(row["mmsi"].number(minimum=1, maximum=1e9)), row.get("ship_type").text("")
        length, beam, draught, height = (_size(row.get(x), x) for x in _LARGEST)
        if draught > _DEEPEST:
            warn(
                f"Ships in the register draw over {_DEEPEST} m",
                f"{mmsi} ({draught:g})",
                "Give their draughts in metres.",
            )
        entry = Entry(
            _day(row.get("valid_from"), -math.inf, options),
            _day(row.get("valid_to"), math.inf, options),
            (listed_type(name), length, beam, draught, height),
        )
        entries = register.setdefault(mmsi, [])
        if entry.first == -math.inf and any(_contradict(entry, x) for x in entries):
            raise row.error(
                "this ship is listed twice, with other values",
                "Keep one row, or give each its dates in valid_from and valid_to.",
            )
        entries.append(entry)
    if path and not register:
        warn("The register lists no ship", path.name, "Check that it is the file you meant.")
    return register


def _size(cell: Node, name: str) -> float:
    """In metres, or 0 if it is unknown."""
    if str(cell.value).strip().lower() in NO_VALUE:
        return 0.0
    size = cell.number(0, maximum=_LARGEST[name])
    return 0.0 if size in _OFF_THE_SCALE.get(name, ()) else max(size, 0.0)


def _contradict(one: Entry, other: Entry) -> bool:
    pairs = zip(one.values, other.values, strict=True)
    return one[:2] == other[:2] and any(a and b and a != b for a, b in pairs)


def _day(cell: Node, otherwise: float, options: Options) -> float:
    if cell.blank:
        return otherwise
    found = re.match(r"(\d{4})(\d\d)(\d\d)|(\d+)[-/.](\d+)[-/.](\d+)", str(cell.value).strip())
    parts = [int(x) for x in found.groups() if x] if found else [0, 0, 0]
    if parts[2] > 31 and (options.date_order or max(parts[:2]) > 12 or parts[0] == parts[1]):
        day_first = options.date_order == "day_first" if options.date_order else parts[0] > 12
        parts = parts[::-1] if day_first else [parts[2], *parts[:2]]
    try:
        return (date(*parts) - date(1970, 1, 1)).days
    except (ValueError, OverflowError):
        raise cell.error(
            f"{cell.value!r:.40} is not a date whose order is clear",
            "Write it as 2024-03-14, or add --set date_order=day_first or month_first.",
        ) from None


def values_on(entries: list[Entry], day: int) -> list[str | float]:
    """Each value from the row that is nearest to the day, and of those the latest to begin."""
    ranked = sorted(entries, key=lambda x: (max(x.first - day, day - x.last, 0), -x.first))
    return [next(filter(None, each), "") for each in zip(*(x.values for x in ranked), strict=True)]
