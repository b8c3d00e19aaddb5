"""The tables that put traffic on the legs."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from omrat_framework import (
    KNOT,
    Flow,
    Lane,
    Mixture,
    Normal,
    Scenario,
    Ships,
    Uniform,
    gis,
    ship_group,
    warn,
)
from omrat_framework.reading import located
from omrat_io_layers.columns import MEASURES, TABLES

_REQUIRED = {
    "traffic": ("leg", "direction", "count"),
    "offsets": ("leg", "direction", "offset_m"),
    "turns": ("leg", "to_leg", "share"),
}
_OTHERS = re.compile(
    "other|unknown|pilot|dredg|diving|milit|nav[ya]|rescue|supp|offshore|service|tender|research",
    re.IGNORECASE,
)
_RANGE = re.compile(r"(\d+)\s*[-\u2013]\s*(\d+)\s*m?")


def with_traffic(scenario: Scenario, sources: Mapping[str, gis.Source | None]) -> Scenario:
    """`sources` has the file, if any, of each table in `TABLES`."""
    rows: dict[str, dict[Lane, list[gis.Row]]] = {}
    for name, columns in TABLES.items():
        source = sources[name]
        table = source.table(columns, _REQUIRED.get(name, ("leg",)), name) if source else []
        rows[name] = (
            _turn_rows(scenario, table) if name == "turns" else _by_lane(scenario, table, name)
        )

    def flow(lane: Lane) -> Flow:
        own = {name: by_lane.get(lane, []) for name, by_lane in rows.items()}
        return Flow(
            _ships(own["traffic"]),
            _lateral(own["lateral"]),
            offsets=[row["offset_m"].number(minimum=-1e6, maximum=1e6) for row in own["offsets"]],
            turns={
                row.value["to_leg"]: row["share"].number(minimum=0, maximum=100)
                for row in own["turns"]
            },
            **_settings(own["flows"]),
        )

    return scenario.with_flows(flow)


class _Names:
    """Legs by id, by the id of their polyline, or all of them as "*"."""

    def __init__(self, scenario: Scenario) -> None:
        self.legs: dict[str, tuple[int, list[Any]]] = {"*": (0, list(scenario.legs))}
        for leg in scenario.legs:
            if leg.part_of:
                self.legs.setdefault(leg.part_of, (1, []))[1].append(leg)
        self.legs |= {leg.id: (2, [leg]) for leg in scenario.legs}

    def find(self, cell: Any) -> tuple[int, list[Any]]:
        """How specific the name in a cell is, and its legs."""
        return self.legs.get(cell.text()) or self.legs[cell.choice(self.legs, "leg")]


def _directions(row: gis.Row) -> tuple[str, ...]:
    cell = row["direction"] if "direction" in row.value else row.get("direction")
    choice = "both" if cell.blank else cell.choice(("forward", "reverse", "both"), "direction")
    return ("forward", "reverse") if choice == "both" else (choice,)


def _by_lane(scenario: Scenario, table: Sequence[gis.Row], name: str) -> dict[Lane, list[gis.Row]]:
    """The rows of each lane: those for its leg, else its polyline, else those for any leg."""
    names = _Names(scenario)
    found: dict[Lane, dict[int, list[gis.Row]]] = {}
    for row in table:
        rank, legs = names.find(row["leg"])
        directions = _directions(row)
        for lane in (lane for leg in legs for lane in leg.lanes if lane.direction in directions):
            found.setdefault(lane, {}).setdefault(rank, []).append(row)
    for lane, ranks in found.items():
        if name == "traffic" and len(ranks) > 1:
            warn(
                "Flows with traffic rows of their own take none of those for * or their polyline",
                f"{lane} (not {ranks[min(ranks)][0].place})",
                "If those ships sail there too, repeat their rows for that leg.",
            )
    return {lane: ranks[max(ranks)] for lane, ranks in found.items()}


def _turn_rows(scenario: Scenario, table: Sequence[gis.Row]) -> dict[Lane, list[gis.Row]]:
    """The rows of each lane that arrives where two legs meet, with the id of the part there."""
    names = _Names(scenario)
    at = {lane: x for x in scenario.waypoints if not x.is_crossing for lane in x.arriving}
    found: dict[Lane, dict[str, gis.Row]] = {}
    for row in table:
        onward = names.find(row["to_leg"])[1]
        directions = ("forward", "reverse") if row.get("direction").blank else _directions(row)
        lanes = [
            x for leg in names.find(row["leg"])[1] for x in leg.lanes if x.direction in directions
        ]
        pairs = [
            (x, leg)
            for x in lanes
            for leg in onward
            if leg in at[x].legs and (leg is not x.leg or len(lanes) == 1)
        ]
        if not pairs and len(lanes) == len(onward) == 1:
            pairs = [(lanes[0], onward[0])]  # a step may yet join them
        if not pairs:
            raise row.error("these legs do not meet", "Check their ids, and join their ends.")
        if len(pairs) > 1:
            raise row.error(
                f"these legs meet in {len(pairs)} ways",
                "Give the direction that ships arrive in, and of a polyline the part, as in A.2.",
            )
        lane, leg = pairs[0]
        own = gis.Row({**row.value, "to_leg": leg.id}, row.file, row.place)
        own.decimal = row.decimal
        if found.setdefault(lane, {}).setdefault(leg.id, own) is not own:
            raise row.error("this share is given twice", "Keep one row.")
    return {lane: list(rows.values()) for lane, rows in found.items()}


def _ships(rows: Sequence[gis.Row]) -> Ships:
    if not rows:
        return Ships(type=[], count=[])
    classes = [_ship_class(row) for row in rows]
    extras = [gis.extras(row) for row in rows]
    seen: set[str] = set()
    for row, own, extra in zip(rows, classes, extras, strict=True):
        if repr((own, extra)) in seen:
            warn("Traffic rows that repeat an earlier one count twice", row.place)
        seen.add(repr((own, extra)))
    names = dict.fromkeys(name for extra in extras for name in extra)
    columns: dict[str, Any] = {field: [own[field] for own in classes] for field in classes[0]}
    with located(rows[0].file, f"the flow that starts at {rows[0].place}"):
        return Ships(
            **columns, attributes={name: _array([x.get(name) for x in extras]) for name in names}
        )


def _array(values: list[Any]) -> Any:
    simple = {type(value) for value in values} in ({int}, {float}, {int, float}, {bool})
    return np.array(values) if simple else np.fromiter(values, object)


def _ship_class(row: gis.Row) -> dict[str, Any]:
    name = row.get("ship_type").text("Unknown")
    if row.get("ship_type").blank:
        warn("Traffic rows with no ship_type are of the type Unknown", row.place)
    own: dict[str, Any] = {"type": name, "group": row.get("ship_group").text(ship_group(name))}
    if row.get("ship_group").blank and own["group"] == "other" and not _OTHERS.search(name):
        warn(
            "Ship types of no known group count as other, and not as tankers or passenger ships",
            name,
            "Give their group in a column ship_group.",
        )
    own["count"] = row["count"].number(minimum=0)
    span = _RANGE.fullmatch(str(row.get("length_m").value).strip())
    for column, field in MEASURES.items():
        value = (
            math.nan if span and field == "length" else row.get(column).number(math.nan, minimum=0)
        )
        own[field] = value if value or field == "length_min" else math.nan  # 0 is unknown
    own["speed"] *= KNOT
    if span:
        own["length_min"], own["length_max"] = map(float, span.groups())
    if math.isnan(own["length"]):
        own["length"] = (own["length_min"] + own["length_max"]) / 2
    return own


def _lateral(rows: Sequence[gis.Row]) -> Mixture | None:
    parts: list[Normal | Uniform] = []
    for row in rows:
        weight = row.get("weight").number(1 if len(rows) == 1 else None, minimum=0)
        normal, even = (
            any(not row.get(x).blank for x in pair)
            for pair in (("mean_m", "std_m"), ("low_m", "high_m"))
        )
        if normal == even:
            raise row.error(
                "it must be one normal or one uniform",
                "Fill in mean_m and std_m, or low_m and high_m.",
            )
        with located(row.file, row.place):
            if weight and normal:
                parts.append(Normal(row["mean_m"].number(), row["std_m"].number(above=0), weight))
            elif weight:
                low = row["low_m"].number()
                parts.append(Uniform(low, row["high_m"].number(above=low), weight))
    weights = [part.weight for part in parts]
    if len(set(weights)) > 1 and all(abs(sum(weights) / whole - 1) > 0.03 for whole in (1, 100)):
        warn("Lateral weights that add up to neither 1 nor 100 were scaled", rows[0].place)
    return Mixture(parts) if parts else None


def _settings(rows: Sequence[gis.Row]) -> Mapping[str, Any]:
    if len(rows) > 1:
        raise rows[1].error("this flow is given twice", "Keep one row.")
    settings: dict[str, Any] = {}
    for row in rows:
        for column in ("check_interval_s", "overrun_m"):
            if not row.get(column).blank:
                settings[column[:-2]] = row[column].number(minimum=0, maximum=1e6)
        settings |= {"label": row.get("label").text(""), "attributes": gis.extras(row)}
    return settings
