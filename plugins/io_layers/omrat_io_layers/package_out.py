"""Writing a scenario GeoPackage."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import shapely

from omrat_framework import KNOT, Lane, Leg, Normal, Scenario, Ships, gis
from omrat_io_layers import columns as known
from omrat_io_layers.joints import joints_of
from omrat_io_layers.long_edges import with_long_edges
from omrat_io_layers.package_file import METADATA, VERSION, keep_additions, seal
from omrat_io_layers.package_tables import Cells, Package, as_json

_STRUCTURES: gis.Columns = {"id": (), "clearance_m": ("clearance",)}


def write(scenario: Scenario, path: Path, existing: Path | None = None) -> None:
    """`existing` is the file that this one replaces. What the user added to it is kept."""
    file = Package(scenario.frame)
    _add_graph(file, scenario)
    _add_areas(file, scenario)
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
            rows: list[tuple[Cells, Cells]] = [
                ({}, dict(zip(table, row, strict=True)))
                for row in zip(*table.values(), strict=True)
            ]
            file.add(file.free_name(name), {}, rows)

    metadata = {
        "format_version": str(VERSION if scenario.area_traffic else 1),
        "work_crs": scenario.own_crs or "",
        "settings": as_json(scenario.settings),
        "attributes": as_json(attributes),
        "encoded_columns": as_json(file.encoded),
        "layer_names": as_json(titles),
        "joints": as_json(joints_of(scenario)),
        "long_edges": as_json(with_long_edges(scenario)),
        "written": "{}",
    }
    file.add(
        METADATA,
        {"key": (), "value": ()},
        [({"key": k, "value": v}, {}) for k, v in metadata.items()],
    )
    if existing is not None:
        keep_additions(existing, path, file.names)
    file.save(path)
    seal(path, file.names)


def _add_graph(file: Package, scenario: Scenario) -> None:
    legs, lanes = scenario.legs, [lane for leg in scenario.legs for lane in leg.lanes]
    lines = shapely.linestrings([(leg.start, leg.end) for leg in legs])
    file.add("legs", gis.LEGS, [(_leg(leg), leg.attributes) for leg in legs], lines)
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


def _add_areas(file: Package, scenario: Scenario) -> None:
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
    rows, polygons = [], []
    for area in scenario.area_traffic:
        own = {"id": area.id, "area_json": as_json(area.attributes) if area.attributes else None}
        rows += [(own | cells, extra) for cells, extra in _classes(area.ships, "ships_present")]
        polygons += [area.geometry] * len(area.ships)
    if rows:
        file.add("area_traffic", known.AREA_TRAFFIC, rows, polygons)


def _are_tables(value: Any) -> bool:
    return isinstance(value, Mapping) and all(
        isinstance(table, Mapping)
        and all(isinstance(x, tuple) for x in table.values())
        and len(set(map(len, table.values()))) == 1
        for table in value.values()
    )


def _leg(leg: Leg) -> Cells:
    return {
        "id": leg.id,
        "name": leg.name,
        "gate_width_m": leg.gate_width,
        "closed": leg.closed,
        "part_of": leg.part_of,
        "formerly_json": as_json(leg.formerly) if leg.formerly else None,
        "against_json": as_json(leg.against) if leg.against else None,
    }


def _traffic(lane: Lane) -> Iterable[tuple[Cells, Cells]]:
    return _classes(lane.ships, "count")


def _classes(ships: Ships, count: str) -> Iterable[tuple[Cells, Cells]]:
    fields = {**known.MEASURES, "ship_type": "type", "ship_group": "group", count: "count"}
    own = {column: getattr(ships, field).tolist() for column, field in fields.items()}
    own["speed_knots"] = (ships.speed / KNOT).round(12).tolist()
    extra = {name: column.tolist() for name, column in ships.attributes.items()}
    for name in known.SHIP_FIGURES:
        if name in extra and all(isinstance(x, int | float | None) for x in extra[name]):
            own[name] = [math.nan if x is None else x for x in extra.pop(name)]
    for index in range(len(ships)):
        yield {k: x[index] for k, x in own.items()}, {k: x[index] for k, x in extra.items()}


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
