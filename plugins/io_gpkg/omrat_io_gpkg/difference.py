"""Map layers of the change between two runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from omrat_framework.gis import list_layers, read_layer, write_layer
from omrat_framework.reading import located
from omrat_io_gpkg import styles
from omrat_io_gpkg.results_map import GEOMETRY_TYPES

# What tells the features of each layer apart.
_KEYS = {
    "legs": ("id",),
    "waypoints": ("id",),
    "obstacles": ("layer", "id"),
    "areas": ("id",),
    "features": ("layer", "id"),
    "stretches": ("layer", "obstacle", "stretch"),
}


def write_difference(
    folders: Sequence[Path], kinds: Sequence[str], accidents: Sequence[str], path: Path
) -> None:
    drawn = {}
    for name, keys in _KEYS.items():
        shapes: dict[tuple[str, ...], Any] = {}
        runs: list[dict[Any, dict[str, float]]] = []
        for folder in reversed(folders):
            runs.insert(0, {})
            with located(folder / "results.gpkg"):
                if name not in list_layers(folder / "results.gpkg"):
                    continue
                _, columns, geometries = read_layer(folder / "results.gpkg", name)

            for row, geometry in enumerate(geometries):
                key = tuple(str(columns[column][row]) for column in keys)
                if name == "stretches":  # an obstacle may have kept its id and moved
                    key += (_spot(geometry),)
                shapes.setdefault(key, geometry)
                runs[0][key] = {kind: columns[kind][row] for kind in kinds if kind in columns}
        if name in ("features", "areas") and not shapes:
            continue
        a, b = (
            {kind: np.array([run.get(key, {}).get(kind, 0.0) for key in shapes]) for kind in kinds}
            for run in runs
        )
        before, after = (
            sum((run[kind] for kind in accidents), np.zeros(len(shapes))) for run in (a, b)
        )
        table: dict[str, Any] = {
            **{
                column: np.array([key[i] for key in shapes], object)
                for i, column in enumerate(keys)
            },
            "accidents_a": before,
            "accidents_b": after,
            "change": after - before,
            **{
                f"change_{kind}": b[kind] - a[kind]
                for kind in kinds
                if a[kind].any() or b[kind].any()
            },
        }
        write_layer(path, name, table, list(shapes.values()), GEOMETRY_TYPES.get(name))
        if name != "features":
            drawn[name] = styles.diverging(name, after - before)
    write_layer(path, "layer_styles", styles.table(drawn))


def _spot(line: Any) -> str:
    x, y = line.coords[0]
    return f"{x:.5f} {y:.5f}"
