"""Results as map layers, with a column for each kind."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from omrat_framework._base.table import Table

if TYPE_CHECKING:
    from omrat_framework._results.results import Results


def _objects(values: Any) -> Any:
    return np.array(list(values), object)


def _frequencies(
    results: "Results", by_kind: Mapping[str, Mapping[Any, float]], ids: Sequence[Any]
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


def _legs(results: "Results") -> dict[str, Any]:
    legs = results.scenario.legs
    return {
        "id": _objects(leg.id for leg in legs),
        "name": _objects(leg.name for leg in legs),
        "length_m": [leg.length for leg in legs],
        "forward_ships": [leg.forward.ships.count.sum() for leg in legs],
        "reverse_ships": [leg.reverse.ships.count.sum() for leg in legs],
        **_frequencies(results, results.by_leg, [leg.id for leg in legs]),
        "geometry": shapely.linestrings([(leg.start, leg.end) for leg in legs]),
    }


def _waypoints(results: "Results") -> dict[str, Any]:
    waypoints = results.scenario.waypoints
    return {
        "id": _objects(x.id for x in waypoints),
        **_frequencies(results, results.by_waypoint, [x.id for x in waypoints]),
        "geometry": shapely.points([x.position for x in waypoints]),
    }


def _obstacles(results: "Results", obstacles: Sequence[Any]) -> dict[str, Any]:
    return {
        "id": _objects(x.id for x in obstacles),
        "layer": _objects(x.layer for x in obstacles),
        "depth_m": np.array([getattr(x, "depth", None) for x in obstacles], float),
        "clearance_m": np.array([getattr(x, "clearance", None) for x in obstacles], float),
        **_frequencies(results, results.by_obstacle, [f"{x.layer}/{x.id}" for x in obstacles]),
        "geometry": _objects(x.geometry for x in obstacles),
    }


def _stretches(results: "Results") -> dict[str, Any]:
    by_kind: dict[str, dict[Any, float]] = {}
    lines = {}
    names = ("kind", "frequency", "geometry", "obstacle_layer", "obstacle", "stretch")
    for kind, frequency, line, *key in zip(
        *(results.stretches[x].tolist() for x in names), strict=True
    ):
        by_kind.setdefault(kind, {})[tuple(key)] = frequency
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


def map_layers(results: "Results") -> dict[str, Table]:
    """Each in drawing order: deep water first, and the worst stretches last."""
    scenario = results.scenario
    layers = {
        "legs": _legs(results),
        "waypoints": _waypoints(results),
        "obstacles": _obstacles(results, scenario.chart.obstacles[::-1]),
        "stretches": _stretches(results),
    }
    layers |= {"features": _obstacles(results, scenario.features)} if scenario.features else {}
    return {name: Table(columns) for name, columns in layers.items()}
