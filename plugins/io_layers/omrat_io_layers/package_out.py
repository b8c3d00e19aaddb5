"""Writing a scenario GeoPackage."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from omrat_framework import KNOT, Frame, Lane, Normal, Scenario, gis
from omrat_io_layers import columns as known
from omrat_io_layers.package_in import METADATA, OWN_LAYERS, VERSION

Cells = dict[str, Any]
_TEXT = (
    "id",
    "name",
    "part_of",
    "leg",
    "direction",
    "ship_type",
    "ship_group",
    "to_leg",
    "label",
    "key",
    "value",
)
_STRUCTURES: gis.Columns = {"id": (), "clearance_m": ("clearance",)}


def write(scenario: Scenario, path: Path) -> None:
    file = _Package(path, scenario.frame)
    legs, lanes = scenario.legs, [lane for leg in scenario.legs for lane in leg.lanes]
    file.add(
        "legs",
        gis.LEGS,
        [
            (
                {
                    "id": x.id,
                    "name": x.name,
                    "gate_width_m": x.gate_width,
                    "closed": x.closed,
                    "part_of": x.part_of,
                },
                x.attributes,
            )
            for x in legs
        ],
        shapely.linestrings([(leg.start, leg.end) for leg in legs]),
    )
    tables = {
        "traffic": _traffic,
        "lateral": _lateral,
        "offsets": _offsets,
        "turns": _turns,
        "flows": _flow,
    }
    for name, rows_of in tables.items():
        rows = [
            ({"leg": x.leg.id, "direction": x.direction} | own, extra)
            for x in lanes
            for own, extra in rows_of(x)
        ]
        file.add(name, known.TABLES[name], rows)
    depths, structures = scenario.depths, scenario.structures
    file.add(
        "depths",
        known.DEPTHS,
        [({"id": x.id, "depth_m": x.depth}, x.attributes) for x in depths],
        [x.geometry for x in depths],
    )
    file.add(
        "structures",
        _STRUCTURES,
        [({"id": x.id, "clearance_m": x.clearance}, x.attributes) for x in structures],
        [x.geometry for x in structures],
    )
    attributes = dict(scenario.attributes)
    titles: dict[str, str] = {}
    for layer in dict.fromkeys(feature.layer for feature in scenario.features):
        features, name = scenario.layer(layer), file.free_name(layer)
        titles |= {name: layer} if name != layer else {}
        file.add(
            name,
            {"id": ()},
            [({"id": x.id}, x.attributes) for x in features],
            [x.geometry for x in features],
        )
    if _are_tables(attributes.get("tables")):
        for name, table in attributes.pop("tables").items():
            rows = [
                ({}, dict(zip(table, row, strict=True)))
                for row in zip(*table.values(), strict=True)
            ]
            file.add(file.free_name(name), {}, rows)

    metadata = {
        "format_version": str(VERSION),
        "work_crs": scenario.own_crs or "",
        "settings": _json(scenario.settings),
        "attributes": _json(attributes),
        "encoded_columns": _json(file.encoded),
        "layer_names": _json(titles),
    }
    file.add(
        METADATA,
        {"key": (), "value": ()},
        [({"key": k, "value": v}, {}) for k, v in metadata.items()],
    )


def _are_tables(value: Any) -> bool:
    return isinstance(value, Mapping) and all(
        isinstance(table, Mapping)
        and all(isinstance(x, tuple) for x in table.values())
        and len(set(map(len, table.values()))) == 1
        for table in value.values()
    )


def _traffic(lane: Lane) -> Iterable[tuple[Cells, Cells]]:
    ships = lane.ships
    for index in range(len(ships)):
        own = {column: getattr(ships, field)[index] for column, field in known.MEASURES.items()}
        own["speed_knots"] = round(own["speed_knots"] / KNOT, 12)
        own |= {
            "ship_type": ships.type[index],
            "ship_group": ships.group[index],
            "count": ships.count[index],
        }
        yield (
            own,
            {
                name: column[index : index + 1].tolist()[0]
                for name, column in ships.attributes.items()
            },
        )


def _lateral(lane: Lane) -> Iterable[tuple[Cells, Cells]]:
    for x in lane.flow.lateral.as_mixture(str(lane)).parts if lane.flow.lateral else ():
        shape = (
            {"mean_m": x.mean, "std_m": x.std}
            if isinstance(x, Normal)
            else {"low_m": x.low, "high_m": x.high}
        )
        yield shape | {"weight": x.weight}, {}


def _offsets(lane: Lane) -> Iterable[tuple[Cells, Cells]]:
    return (({"offset_m": offset}, {}) for offset in lane.flow.offsets.tolist())


def _turns(lane: Lane) -> Iterable[tuple[Cells, Cells]]:
    return (({"to_leg": leg, "share": share}, {}) for leg, share in lane.flow.turns.items())


def _flow(lane: Lane) -> Iterable[tuple[Cells, Cells]]:
    flow = lane.flow
    yield (
        {"label": flow.label, "check_interval_s": flow.check_interval, "overrun_m": flow.overrun},
        dict(flow.attributes),
    )


def _json(value: Any) -> str:
    def plain(item: Any) -> Any:
        if isinstance(item, Mapping):
            return dict(item)
        return item.tolist() if isinstance(item, np.ndarray | np.generic) else str(item)

    return json.dumps(value, default=plain, ensure_ascii=False)


class _Package:
    def __init__(self, path: Path, frame: Frame) -> None:
        self._path, self._frame = path, frame
        self._layers = set(OWN_LAYERS)
        self.encoded: dict[str, str] = {}  # the attribute that each JSON column holds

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
        """Write a layer from the cells of its own columns and the attributes of each row."""
        table: dict[str, Any] = {}
        for column in own:
            kind = object if column in _TEXT else bool if column == "closed" else float
            table[column] = np.array([cells.get(column) for cells, _ in rows], kind)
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
                        _json(x) if key in extra else None
                        for x, (_, extra) in zip(values, rows, strict=True)
                    ],
                    object,
                )
            else:
                taken.add(gis.heading(key))
                table[key] = array
        if geometries is None:
            gis.write_layer(self._path, name, table)
        else:
            areas = "MultiPolygon" if name in ("depths", "structures") else None
            gis.write_layer(self._path, name, table, self._frame.for_maps(geometries), areas)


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
