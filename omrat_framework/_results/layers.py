"""Results as map layers, with a column for each kind."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from omrat_framework._base.table import Table
from omrat_framework._results.groupings import Groupings
from omrat_framework._scenario.scenario import Scenario


def _objects(values: Any) -> Any:
    return np.array(list(values), object)


def _frequencies(
    results: Groupings, by_kind: Mapping[str, Mapping[Any, float]], ids: Sequence[Any]
) -> dict[str, Any]:
    columns = {
        kind: np.array([sums.get(id, 0.0) for id in ids], float) for kind, sums in by_kind.items()
    }
    accidents = sum(
        (x for kind, x in columns.items() if results.kinds[kind].accident), np.zeros(len(ids))
    )
    with np.errstate(divide="ignore", over="ignore"):
        years = 1 / accidents
    return {
        "accidents": accidents,
        "return_period_years": np.where(np.isfinite(years), years, np.nan),
        **columns,
    }


def _legs(results: Groupings) -> dict[str, Any]:
    legs = list(results._every(lambda scenario: scenario.legs).values())
    ships: dict[tuple[str, str], float] = defaultdict(float)
    for part in results._parts:
        for lane in part.ledger.scenario.lanes:
            ships[lane.leg.id, lane.direction] += part.share * lane.ships.count.sum()
    return {
        "id": _objects(leg.id for leg in legs),
        "name": _objects(leg.name for leg in legs),
        "length_m": [leg.length for leg in legs],
        "forward_ships": [ships[leg.id, "forward"] for leg in legs],
        "reverse_ships": [ships[leg.id, "reverse"] for leg in legs],
        **_frequencies(results, results.by_leg, [leg.id for leg in legs]),
        "geometry": shapely.linestrings([(leg.start, leg.end) for leg in legs]),
    }


def _waypoints(results: Groupings) -> dict[str, Any]:
    waypoints = results._every(lambda scenario: scenario.waypoints).values()
    return {
        "id": _objects(x.id for x in waypoints),
        **_frequencies(results, results.by_waypoint, [x.id for x in waypoints]),
        "geometry": shapely.points([x.position for x in waypoints]),
    }


def _areas(results: Groupings) -> dict[str, Any]:
    areas = results._every(lambda scenario: scenario.area_traffic).values()
    ships: dict[str, float] = defaultdict(float)
    for part in results._parts:
        for area in part.ledger.scenario.area_traffic:
            ships[area.id] += part.share * area.ships.count.sum()
    return {
        "id": _objects(x.id for x in areas),
        "ships_present": np.array([ships[x.id] for x in areas], float),
        **_frequencies(results, results.by_area, [x.id for x in areas]),
        "geometry": _objects(x.geometry for x in areas),
    }


def _obstacles(results: Groupings, of: Callable[[Scenario], Iterable[Any]]) -> dict[str, Any]:
    obstacles = results._every(of).values()
    return {
        "id": _objects(x.id for x in obstacles),
        "layer": _objects(x.layer for x in obstacles),
        "depth_m": np.array([getattr(x, "depth", None) for x in obstacles], float),
        "clearance_m": np.array([getattr(x, "clearance", None) for x in obstacles], float),
        **_frequencies(results, results.by_obstacle, [f"{x.layer}/{x.id}" for x in obstacles]),
        "geometry": _objects(x.geometry for x in obstacles),
    }


def _stretches(results: Groupings) -> dict[str, Any]:
    by_kind: dict[str, dict[Any, float]] = {}
    lines = {}
    names = ("kind", "frequency", "geometry", "obstacle_layer", "obstacle", "stretch")
    for kind, frequency, line, *key in zip(
        *(results.stretches[x].tolist() for x in names), strict=True
    ):
        by_kind.setdefault(kind, defaultdict(float))[tuple(key)] += frequency
        lines[tuple(key)] = line
    columns = {
        "layer": _objects(key[0] for key in lines),
        "obstacle": _objects(key[1] for key in lines),
        "stretch": np.array([key[2] for key in lines], int),
        "length_m": shapely.length(_objects(lines.values())),
        **_frequencies(results, by_kind, list(lines)),
        "geometry": _objects(lines.values()),
    }
    order = np.argsort(columns["accidents"], kind="stable")
    return {name: column[order] for name, column in columns.items()}


def map_layers(results: Groupings) -> dict[str, Table]:
    """Each in drawing order: deep water first, and the worst stretches last."""
    layers = {
        "legs": _legs(results),
        "waypoints": _waypoints(results),
        "obstacles": _obstacles(results, lambda scenario: scenario.chart.obstacles[::-1]),
        "stretches": _stretches(results),
    }
    optional = {"features": _obstacles(results, lambda x: x.features), "areas": _areas(results)}
    layers |= {name: columns for name, columns in optional.items() if len(columns["id"])}
    return {name: Table(columns) for name, columns in layers.items()}
