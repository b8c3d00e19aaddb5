"""Structures and extra layers from the files that a study names."""

import json
import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import attrs
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError, located
from omrat_framework._base.node import folded
from omrat_framework._base.notices import warn
from omrat_framework._base.options import option
from omrat_framework._geometry.obstacles import Feature, Structure
from omrat_framework._reading.cells import Columns, Row, cell_or_setting, is_blank
from omrat_framework._reading.source import Source
from omrat_framework._scenario.chart_checks import check_near
from omrat_framework._scenario.legs import Leg
from omrat_framework._scenario.placing import projected, simple_parts
from omrat_framework._scenario.scenario import Scenario

_ID: Columns = {"id": ()}
_STRUCTURE: Columns = {
    **_ID,
    "diameter_m": ("diameter",),
    "width_m": ("width",),
    "clearance_m": ("clearance",),
}
LEGS: Columns = {
    "id": ("leg", "leg_id"),
    "name": (),
    "gate_width_m": ("width_m",),
    "closed": (),
    "part_of": (),
    "formerly_json": (),
}
_SIDES = 32  # of a circle, whose width is then within 0.3% from every side


def identity(row: Row, number: int) -> str:
    """A feature's id: its own, else its name, else its number in the file."""
    name = next((value for key, value in row.value.items() if key.lower() == "name"), None)
    return row.get("id").text("") or str(name or "").strip() or str(number)


def extras(row: Row) -> dict[str, Any]:
    """The cells of a row that nothing has asked for."""
    return {
        key: value
        for key, value in row.value.items()
        if not is_blank(value) and folded(key) not in row._read
    }


def footprint(geometry: BaseGeometry, diameter: float | None, width: float | None) -> BaseGeometry:
    """Points as circles, lines as strips, and areas as they are. All in metres."""
    areas = []
    for part in simple_parts(geometry):
        if isinstance(part, shapely.Point):
            if not (size := diameter or width):
                raise InputError("a point has no size", "Set diameter_m, here or as a column.")
            # The polygon with the circle's perimeter has its mean width too.
            radius = size / 2 * (math.pi / _SIDES) / math.sin(math.pi / _SIDES)
            part = part.buffer(radius, quad_segs=_SIDES // 4)
        elif not isinstance(part, shapely.Polygon):
            if not (size := width or diameter):
                raise InputError("a line has no width", "Set width_m, here or as a column.")
            part = part.buffer(size / 2, cap_style="flat", join_style="mitre")
        areas.append(part)
    if len(areas) > 1 and shapely.is_valid(areas).all():
        return shapely.union_all(areas)
    return areas[0] if len(areas) == 1 else shapely.GeometryCollection(areas)


@attrs.frozen(slots=False)
class Sizes:
    diameter_m: float | None = option(
        None, help="The size of points.", unit="m", above=0, maximum=1e5
    )
    width_m: float | None = option(None, help="The width of lines.", unit="m", above=0, maximum=1e5)
    clearance_m: float | None = option(
        None, help="Ships with less air draught pass under. Unset is solid.", unit="m", minimum=0
    )


@attrs.frozen
class StructureSource(Source, Sizes):
    """A layer of structures. Its columns of the same names override the sizes given here."""

    def add_to(self, scenario: Scenario) -> Scenario:
        layer = self.features(_STRUCTURE, usual="structures")
        with located(self.path):
            placed = projected(
                layer.geometries, layer.crs, scenario.frame, [row.place for row in layer.rows]
            )
            check_near(scenario, placed, self.path.name)
            return scenario.adding(self._structures(layer.rows, placed), crs=scenario.frame.crs)

    def _structures(self, rows: list[Row], geometries: list[BaseGeometry]) -> Iterator[Structure]:
        for number, (row, geometry) in enumerate(zip(rows, geometries, strict=True), 1):
            diameter, width, clearance = (
                cell_or_setting(row, name, getattr(self, name), minimum=0, maximum=1e5) or None
                for name in ("diameter_m", "width_m", "clearance_m")
            )
            with located(row.file, row.place):
                area = footprint(geometry, diameter, width)
            name, attributes = identity(row, number), extras(row)
            heights = [key for key in attributes if re.search("height|verclr", key, re.IGNORECASE)]
            if heights and clearance is None and shapely.get_dimensions(geometry):
                warn(
                    "Structures with a height but no clearance_m are solid",
                    name,
                    f"If ships pass under, set columns.clearance_m = {heights[0]!r}.",
                )
            yield Structure(name, area, clearance, attributes=attributes)


def read_legs(source: Source) -> Scenario:
    """A scenario of legs without traffic. A polyline A becomes the legs A.1, A.2 and so on."""
    layer = source.features(LEGS, usual="legs")
    legs = []
    for number, (row, geometry) in enumerate(zip(layer.rows, layer.geometries, strict=True), 1):
        if shapely.get_dimensions(geometry) != 1:
            raise row.error(f"a {geometry.geom_type} is no leg", "Draw legs as lines.")
        pairs = [
            (start, end)
            for line in simple_parts(geometry)
            for start, end in pairwise(shapely.get_coordinates(line).tolist())
            if start != end
        ]
        if not pairs:
            raise row.error("the line has no length", "Redraw or remove it.")
        name, whole = identity(row, number), len(pairs) == 1
        own: dict[str, Any] = {
            "name": row.get("name").text(""),
            "part_of": row.get("part_of").text("" if whole else name),
            "formerly": _former_names(row),
            "closed": row.get("closed").flag(False),
            "gate_width": row.get("gate_width_m").number(0, minimum=0, maximum=1e6) or None,
        }
        for part, (start, end) in enumerate(pairs, 1):
            legs.append(
                Leg(name if whole else f"{name}.{part}", start, end, **own, attributes=extras(row))
            )
    with located(source.path):
        return Scenario.build(legs, crs=layer.crs)


def _former_names(row: Row) -> tuple[str, ...]:
    cell = row.get("formerly_json")
    try:
        return tuple(map(str, json.loads(cell.text("[]"))))
    except (TypeError, ValueError, RecursionError):
        raise cell.error("this is not a JSON list", "Mend the text, or clear it.") from None


def add_layer(scenario: Scenario, name: str, source: Source) -> Scenario:
    """The scenario with the features of a file as an extra layer."""
    if name in ("depths", "structures"):
        raise InputError(f"an extra layer cannot be called {name!r}", "Choose another name.")
    layer = source.features(_ID, usual=name)
    features = [
        Feature(name, identity(row, number), geometry, attributes=extras(row))
        for number, (row, geometry) in enumerate(zip(layer.rows, layer.geometries, strict=True), 1)
    ]
    with located(source.path):
        added = scenario.adding(features, crs=layer.crs)
    new = added.features[len(scenario.features) :]
    check_near(scenario, [feature.geometry for feature in new], source.path.name)
    return added
