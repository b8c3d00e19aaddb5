"""Writing a project file."""

import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

import shapely

from omrat_framework import (
    InputError,
    Lane,
    Leg,
    Normal,
    Scenario,
    Settings,
    Uniform,
    ship_group,
    warn,
)
from omrat_framework.reading import folded
from omrat_io_omrat import spills
from omrat_io_omrat.legs import EDITOR_KEYS
from omrat_io_omrat.seal import sealed
from omrat_io_omrat.settings import BEND
from omrat_io_omrat.traffic import AIS_TYPES, FREQUENCY, MEASURES
from omrat_io_omrat.writer_settings import causation, drift, lost, whole


def write(scenario: Scenario, path: Path, settings: Settings) -> None:
    if "powered" not in settings.options:
        raise InputError(
            "this format holds the powered model's settings", "Do not disable that plugin."
        )
    keys = [*scenario.attributes, *(key for leg in scenario.legs for key in leg.attributes)]
    for key in (editor := [key for key in keys if folded(key) in EDITOR_KEYS]):
        warn("Keys that only OMRAT's editor uses were not written", key)
    for what in scenario.extras(kept=("Route_Id", "height", "oil_m3", *editor)):
        lost(what)
    for route in scenario.routes:
        if len(route.legs) > 1:
            warn(
                "OMRAT's format cannot hold routes, so their parts are separate legs. Each vertex "
                "becomes a full turn to miss, and a curve is no longer one bend",
                f"route {route.id} ({len(route.legs)} legs)",
                "Expect more powered accidents there, and other bend collisions. "
                "The step join_legs makes routes again when the file is read here.",
            )
    # OMRAT takes a size of 0 at face value, and then finds no collisions or groundings.
    scenario = settings.filled(scenario)
    grid, frame = _Grid(scenario), scenario.frame
    clearances = any(structure.clearance for structure in scenario.structures)

    def wkt(geometry: Any) -> str:
        return str(shapely.to_wkt(frame.to_lonlat(geometry), rounding_precision=12))

    project = {
        "pc": causation(settings),
        "drift": drift(settings, grid.rows),
        "traffic_data": {
            leg.id: dict(zip(_labels(leg), map(grid.block, leg.lanes), strict=True))
            for leg in scenario.legs
        },
        "segment_data": {leg.id: _segment(leg, scenario, settings) for leg in scenario.legs},
        "depths": [[x.id, str(x.depth), wkt(x.geometry)] for x in scenario.depths],
        "objects": [
            [
                x.id,
                str(x.clearance or 0 if clearances else x.attributes.get("height", 0)),
                wkt(x.geometry),
            ]
            for x in scenario.structures
        ],
        "ship_categories": {
            "types": [
                name if not repeat else f"{name} ({repeat + 1})" for name, _, repeat in grid.rows
            ],
            "length_intervals": [
                {"min": a, "max": b, "label": f"{a:g} - {b:g}"} for a, b in grid.columns
            ],
        },
        "junctions": _junctions(scenario),
        **({"heights_are_clearances": True} if clearances else {}),
    }
    if settings.models.get("collision", {}).get("bend") == "reverse_route":
        project[BEND] = "reverse_route"
    if clearances and any(math.isnan(x) for lane in scenario.lanes for x in lane.ships.air_draught):
        lost("an unknown air draught: OMRAT lets such ships pass under every clearance")
    if consequence := spills.written(scenario.settings.get("spills", {}), grid.oil()):
        project["consequence"] = consequence
    text = json.dumps(project, default=lambda x: x.item() if hasattr(x, "item") else dict(x))
    path.write_text(json.dumps(sealed(json.loads(text))), encoding="ascii")


class _Grid:
    """Rows of ship types by columns of lengths, with a cell of its own for every class."""

    def __init__(self, scenario: Scenario) -> None:
        self._cells = {lane: self._keys(lane) for leg in scenario.legs for lane in leg.lanes}
        keys = [key for cells in self._cells.values() for key in cells]
        rows = dict.fromkeys(row for row, _ in keys)
        # OMRAT knows the AIS types by their row.
        standard = {(name, ship_group(name), 0): None for name in AIS_TYPES}
        self.rows = list(
            standard | rows if {name for name, _, _ in rows} <= set(AIS_TYPES) else rows
        )
        self.columns = sorted({column for _, column in keys}) or [(0.0, 25.0)]
        if any(repeat for _, _, repeat in rows):
            lost("two classes of one type and length in a flow, so the second gets a numbered type")
        if any(group != ship_group(name) for name, group, _ in rows):
            lost("ship groups, which will follow from the names of the types")

    @staticmethod
    def _keys(lane: Lane) -> list[tuple[tuple[str, str, int], tuple[float, float]]]:
        ships, keys = lane.ships, []
        seen: Counter[Any] = Counter()
        for index, (name, group) in enumerate(zip(ships.type, ships.group, strict=True)):
            length, low, high = (
                float(x[index]) for x in (ships.length, ships.length_min, ships.length_max)
            )
            column = (low, high) if math.isclose((low + high) / 2, length) else (length, length)
            keys.append(((name, group, seen[name, column]), column))
            seen[name, column] += 1
        return keys

    def oil(self) -> list[list[Any]] | None:
        """The oil on board by type and length, if the traffic gives any."""
        given: dict[Any, Any] = {}
        for lane, keys in self._cells.items():
            for key, oil in zip(keys, lane.ships.attributes.get("oil_m3", ()), strict=False):
                if oil is not None and given.setdefault(key, oil) != oil:
                    lost("another oil_m3 for the same class on each leg, so the first holds")
        return [[given.get((x, y)) for y in self.columns] for x in self.rows] if given else None

    def block(self, lane: Lane) -> dict[str, Any]:
        ships, block = lane.ships, {}
        cells = [
            (self.rows.index(row), self.columns.index(column)) for row, column in self._cells[lane]
        ]
        for field, (name, unit) in {"count": (FREQUENCY, 1.0), **MEASURES}.items():
            block[name] = matrix = [[0.0] * len(self.columns) for _ in self.rows]
            for (row, column), value in zip(cells, getattr(ships, field).tolist(), strict=True):
                matrix[row][column] = 0.0 if math.isnan(value) else round(value / unit, 12)
        return block


def _labels(leg: Leg) -> list[str]:
    labels = [leg.forward.label, leg.reverse.label]
    return (
        labels if all(labels) and labels[0].lower() != labels[1].lower() else ["Forward", "Reverse"]
    )


def _segment(leg: Leg, scenario: Scenario, settings: Settings) -> dict[str, Any]:
    start, end = (
        f"{lon:.12f} {lat:.12f}" for lon, lat in scenario.frame.to_lonlat([leg.start, leg.end])
    )
    segment = {
        "Segment_Id": leg.id,
        "Route_Id": leg.attributes.get("Route_Id", 1),
        "Leg_name": leg.name or leg.id,
        "Start_Point": start,
        "End_Point": end,
        "Dirs": _labels(leg),
        "Width": leg.gate_width or 5000,
        "line_length": leg.length,
        **({"suppressed": True} if leg.closed else {}),
    }
    for number, lane in enumerate(leg.lanes, 1):
        interval, reach = settings.options["powered"].limits(
            lane, scenario.route_of(leg).after(lane)
        )
        if lane.flow.has_traffic and interval and reach not in (0, 50_000):
            lost("a reach for Category II, which will be 50 km")
        if lane.flow.has_traffic and math.isfinite(settings.options["powered"].width(lane)):
            lost("the setting models.powered.max_width_m")
        segment[f"ai{number}"] = interval if reach else 0
        segment |= _lateral(lane, number)
    return segment


def _lateral(lane: Lane, number: int) -> dict[str, Any]:
    sign = -1 if number == 1 else 1  # to the file's one axis
    parts = lane.flow.lateral.as_mixture(str(lane)).parts if lane.flow.lateral else ()
    normals, uniforms = (
        [x for x in parts if isinstance(x, Normal)],
        [x for x in parts if isinstance(x, Uniform)],
    )
    if len(normals) > 3 or len(uniforms) > 1:
        raise InputError(
            "OMRAT holds only three normals and a uniform",
            "Fit such a mixture first, with the step fit_lateral.",
            place=str(lane),
        )
    keys: dict[str, Any] = {}
    for index in range(3):
        values = [(sign * x.mean + 0.0, x.std, 100 * x.weight) for x in normals[index : index + 1]]
        names = (f"{name}{number}_{index + 1}" for name in ("mean", "std", "weight"))
        keys |= zip(names, values[0] if values else (0, 0, 0), strict=True)
    even = [(*sorted((sign * x.low, sign * x.high)), 100 * x.weight) for x in uniforms]
    keys |= zip(
        (f"u_{name}{number}" for name in ("min", "max", "p")),
        even[0] if even else (0, 0, 0),
        strict=True,
    )
    keys[f"u_p{number}"] = whole(keys[f"u_p{number}"], f"u_p{number} of leg {lane.leg.id}")
    return keys | (
        {f"dist{number}": (sign * lane.flow.offsets).tolist()} if len(lane.flow.offsets) else {}
    )


def _junctions(scenario: Scenario) -> dict[str, Any]:
    junctions = {}
    for waypoint in scenario.waypoints:
        given = {x.leg.id: dict(x.flow.turns) for x in waypoint.arriving if x.flow.turns}
        # Where routes only cross on a vertex, their ships must keep to them as separate legs too.
        for move in waypoint.movements if len(waypoint.arriving) > 2 else ():
            if not move.estimated:
                given.setdefault(move.arriving.leg.id, {move.leaving.leg.id: move.share})
        if given and not waypoint.is_crossing:
            lon, lat = scenario.frame.to_lonlat(waypoint.position).tolist()
            junctions[f"j_{lon:.6f}_{lat:.6f}"] = {
                "point": [lon, lat],
                "legs": {
                    x.leg.id: "end" if x.direction == "forward" else "start"
                    for x in waypoint.arriving
                },
                "transitions": given,
                "source": "user",
            }
    return junctions
