"""Rows and their attributes, turned into the columns that a GeoPackage can hold."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from omrat_framework import Frame, gis
from omrat_io_layers.columns import SHIP_FIGURES
from omrat_io_layers.package_file import CORE_LAYERS, METADATA, STYLES

Cells = dict[str, Any]
_TEXT = (
    "id", "name", "part_of", "leg", "direction", "ship_type", "ship_group", "to_leg", "label",
    "key", "value", "area_json", "formerly_json", "against_json",
)  # fmt: skip
_ONLY_IF_USED = (*SHIP_FIGURES, "area_json", "formerly_json", "against_json")
_AREAS = ("depths", "structures", "area_traffic")


def as_json(value: Any) -> str:
    def plain(item: Any) -> Any:
        if isinstance(item, Mapping):
            return dict(item)
        return item.tolist() if isinstance(item, np.ndarray | np.generic) else str(item)

    return json.dumps(value, default=plain, ensure_ascii=False)


class Package:
    """The layers of a file that is yet to be saved."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._layers = {*CORE_LAYERS, "area_traffic", METADATA, STYLES}
        self._tables: dict[str, tuple[dict[str, Any], Any]] = {}
        self.encoded: dict[str, str] = {}  # the attribute that each JSON column holds

    @property
    def names(self) -> list[str]:
        return list(self._tables)

    def save(self, path: Path) -> None:
        for name, (table, geometries) in self._tables.items():
            shapes = None if geometries is None else self._frame.for_maps(geometries)
            gis.write_layer(path, name, table, shapes, "MultiPolygon" if name in _AREAS else None)

    def free_name(self, name: str) -> str:
        free = (
            name
            if re.fullmatch(r"(?!gpkg|sqlite|rtree)\w[\w -]*", name, re.IGNORECASE)
            else "layer"
        )
        while free.lower() in self._layers:
            free += "_"
        self._layers.add(free.lower())
        return free

    def add(
        self,
        name: str,
        own: gis.Columns,
        rows: Sequence[tuple[Cells, Mapping[str, Any]]],
        geometries: Any = None,
    ) -> None:
        """Add a layer from the cells of its own columns and the attributes of each row."""
        table: dict[str, Any] = {}
        for column in own:
            kind = object if column in _TEXT else bool if column == "closed" else float
            values = [cells.get(column) for cells, _ in rows]
            if column not in _ONLY_IF_USED or any(value is not None for value in values):
                table[column] = np.array(values, kind)
        taken = {"fid", "geom", *own, *(alias for aliases in own.values() for alias in aliases)}
        taken |= {"diameter", "diameter_m", "width", "width_m"} if name == "structures" else set()
        for key in dict.fromkeys(key for _, extra in rows for key in extra):
            values = [extra.get(key) for _, extra in rows]
            array = _plain_column(values)
            if (
                array is None
                or gis.heading(key) in taken
                or key != key.strip()
                or not gis.heading(key)
            ):
                column = f"json_{len(self.encoded) + 1}_{gis.heading(key)}"
                self.encoded[column] = key
                table[column] = np.array(
                    [
                        as_json(x) if key in extra else None
                        for x, (_, extra) in zip(values, rows, strict=True)
                    ],
                    object,
                )
            else:
                taken.add(gis.heading(key))
                table[key] = array
        self._tables[name] = table, geometries


def _plain_column(values: list[Any]) -> Any:
    """The values as a column of one type with gaps, or None if they are of no one simple type."""
    given = [x.item() if isinstance(x, np.generic) else x for x in values if x is not None]
    kinds = {type(x) for x in given}
    if kinds == {str} and all(x.strip() for x in given):
        return np.array(values, object)
    if kinds == {float} or kinds == {bool} or (kinds == {int} and max(map(abs, given)) < 2**53):
        filled = np.array([given[0] if x is None else x for x in values])
        return np.ma.array(filled, mask=[x is None for x in values])
    return None
