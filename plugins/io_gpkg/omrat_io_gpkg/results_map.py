"""results.gpkg."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from omrat_framework import Results
from omrat_framework.gis import write_layer
from omrat_io_gpkg import styles


def write_map(results: Results, path: Path) -> None:
    scenario = results.scenario
    legs, waypoints = scenario.legs, scenario.waypoints
    layers = {
        "legs": (
            {
                "id": _texts([leg.id for leg in legs]),
                "name": _texts([leg.name for leg in legs]),
                "length_m": [leg.length for leg in legs],
                "forward_ships": [leg.forward.ships.count.sum() for leg in legs],
                "reverse_ships": [leg.reverse.ships.count.sum() for leg in legs],
                **_frequencies(results, results.by_leg, [leg.id for leg in legs]),
            },
            shapely.linestrings([(leg.start, leg.end) for leg in legs]),
            "LineString",
        ),
        "waypoints": (
            {
                "id": _texts([x.id for x in waypoints]),
                **_frequencies(results, results.by_waypoint, [x.id for x in waypoints]),
            },
            shapely.points([x.position for x in waypoints]),
            "Point",
        ),
        "obstacles": _obstacles(results, [*reversed(scenario.chart.obstacles)], "MultiPolygon"),
        "stretches": _stretches(results),
    }
    if scenario.features:
        layers["features"] = _obstacles(results, scenario.features, "Unknown")
    for name, (columns, geometry, geometry_type) in layers.items():
        write_layer(path, name, columns, scenario.frame.for_maps(geometry), geometry_type)
    for name, table in results.details.items():
        write_layer(path, f"detail_{name}", table.to_dict())
    drawn = {
        name: styles.chart() if name == "obstacles" else styles.graded(name, columns["accidents"])
        for name, (columns, _, _) in layers.items()
        if name != "features"
    }
    write_layer(path, "layer_styles", styles.table(drawn))


def _texts(values: Sequence[str]) -> Any:
    return np.array(values, object)


def _frequencies(
    results: Results, by_kind: Mapping[str, Mapping[Any, float]], ids: Sequence[Any]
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


def _obstacles(
    results: Results, obstacles: Sequence[Any], geometry_type: str
) -> tuple[dict[str, Any], Any, str]:
    columns = {
        "id": _texts([x.id for x in obstacles]),
        "layer": _texts([x.layer for x in obstacles]),
        "depth_m": np.array([getattr(x, "depth", None) for x in obstacles], float),
        "clearance_m": np.array([getattr(x, "clearance", None) for x in obstacles], float),
        **_frequencies(results, results.by_obstacle, [f"{x.layer}/{x.id}" for x in obstacles]),
    }
    return columns, [x.geometry for x in obstacles], geometry_type


def _stretches(results: Results) -> tuple[dict[str, Any], Any, str]:
    table = results.stretches
    by_kind: dict[str, dict[Any, float]] = {}
    lines = {}
    names = ("kind", "frequency", "geometry", "obstacle_layer", "obstacle", "stretch")
    for kind, frequency, line, *key in zip(*(table[x].tolist() for x in names), strict=True):
        by_kind.setdefault(kind, {})[tuple(key)] = frequency
        lines[tuple(key)] = line
    columns = {
        "layer": _texts([key[0] for key in lines]),
        "obstacle": _texts([key[1] for key in lines]),
        "stretch": np.array([key[2] for key in lines], int),
        "length_m": shapely.length(np.array(list(lines.values()), object)),
        **_frequencies(results, by_kind, list(lines)),
    }
    order = np.argsort(columns["accidents"], kind="stable")  # the worst are drawn last, on top
    return (
        {name: x[order] for name, x in columns.items()},
        np.array(list(lines.values()), object)[order],
        "LineString",
    )
