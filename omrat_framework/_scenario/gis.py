"""Structures and extra layers from the files that a study names."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError, located
from omrat_framework._base.node import folded
from omrat_framework._base.notices import warn
from omrat_framework._base.options import option
from omrat_framework._geometry.obstacles import Feature, Structure
from omrat_framework._reading.cells import Columns, Row, cell_or_setting, heading, is_blank
from omrat_framework._reading.source import Source
from omrat_framework._scenario.chart_checks import check_near
from omrat_framework._scenario.placing import projected, simple_parts
from omrat_framework._scenario.scenario import Scenario

_ID: Columns = {"id": ()}
_STRUCTURE: Columns = {
    **_ID,
    "diameter_m": ("diameter",),
    "width_m": ("width",),
    "clearance_m": ("clearance",),
}
_TURBINE = re.compile(r"(wtg|wea|turbine|pier|structure|label)(_(id|no|nr|number|name))?")
_ROTOR = 60.0  # metres, which few foundations reach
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
    group: str | None = option(None, help="A name to sum these structures under, such as a farm's.")


@attrs.frozen
class StructureSource(Source, Sizes):
    """A layer of structures. Its columns of the very same names override what is given here."""

    def add_to(self, scenario: Scenario) -> Scenario:
        layer = self.features(_STRUCTURE, usual="structures")
        with located(self.path):
            placed = projected(
                layer.geometries, layer.crs, scenario.frame, [row.place for row in layer.rows]
            )
            check_near(scenario, placed, self.path.name)
            return scenario.adding(self._structures(layer.rows, placed), crs=scenario.frame.crs)

    def _structures(self, rows: list[Row], geometries: list[BaseGeometry]) -> Iterator[Structure]:
        _check_twins(rows, geometries)
        _check_surroundings(rows, geometries, self)
        for name, row, geometry in zip(_structure_ids(rows), rows, geometries, strict=True):
            diameter, width, clearance = (
                cell_or_setting(row, name, getattr(self, name), minimum=0, maximum=1e5) or None
                for name in ("diameter_m", "width_m", "clearance_m")
            )
            loose = row._header.is_guessed("diameter_m") and self.diameter_m is None
            if loose and (diameter or 0) > _ROTOR:
                warn(
                    f"Diameters of over {_ROTOR:g} m were read as solid, but may be of rotors",
                    f"{self.path.name} {row.place}",
                    "Set diameter_m to that of the foundation, or name the column in columns.",
                )
            with located(row.file, row.place):
                area = footprint(geometry, diameter, width)
            group = row.get("group").text(self.group or "")
            attributes = extras(row) | ({"group": group} if group else {})
            heights = [key for key in attributes if re.search("height|verclr", key, re.IGNORECASE)]
            if heights and clearance is None and shapely.get_dimensions(geometry):
                warn(
                    "Structures with a height but no clearance_m are solid",
                    name,
                    f"If ships pass under, set columns.clearance_m = {heights[0]!r}.",
                )
            yield Structure(name, area, clearance, attributes=attributes)


def _structure_ids(rows: list[Row]) -> list[str]:
    """A list with no ids and no names may have a column such as WTG that tells its rows apart."""
    ids = [identity(row, number) for number, row in enumerate(rows, 1)]
    if rows and not {"id", "name"} & {key.lower() for key in rows[0].value}:
        for key in (key for key in rows[0].value if _TURBINE.fullmatch(heading(key))):
            names = [Row(row.value.get(key)).text("") for row in rows]
            if all(names) and len(set(names)) == len(names):
                return names
    return ids


def _check_twins(rows: list[Row], geometries: list[BaseGeometry]) -> None:
    seen: dict[tuple[float, ...], Row] = {}
    for row, geometry in zip(rows, geometries, strict=True):
        if isinstance(geometry, shapely.Point):
            first = seen.setdefault((round(geometry.x, 1), round(geometry.y, 1)), row)
            if first is not row:
                warn(
                    "Structures that stand at the same place hide each other",
                    f"{Path(row.file).name} {first.place} and {row.place}",
                    "Check their coordinates, and keep one of each.",
                )


def _check_surroundings(rows: list[Row], geometries: list[BaseGeometry], sizes: Sizes) -> None:
    """A plan of a wind farm often has its border and its cables beside the turbines."""
    kinds = shapely.get_dimensions(geometries)
    points = shapely.STRtree([x for x, kind in zip(geometries, kinds, strict=True) if kind == 0])
    for row, geometry, kind in zip(rows, geometries, kinds, strict=True) if len(points) else ():
        border = kind == 2 and len(points.query(geometry, "contains")) > 1
        if border or (kind == 1 and sizes.width_m is None and row.get("width_m").blank):
            warn(
                "Lines among points, and areas round them, were read as structures too",
                f"{Path(row.file).name} {row.place}",
                "If they are borders, cables or labels, put them in another layer or file.",
            )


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
