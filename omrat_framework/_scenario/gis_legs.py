"""Legs from lines, or from a list of waypoints."""

import json
import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any

import attrs
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import located
from omrat_framework._base.node import folded
from omrat_framework._base.notices import warn
from omrat_framework._reading.cells import Columns, Row, heading
from omrat_framework._reading.edges import known_crs
from omrat_framework._reading.source import Layer, Source
from omrat_framework._scenario.frame import transform
from omrat_framework._scenario.gis import extras, identity
from omrat_framework._scenario.legs import SAME_POINT, Leg
from omrat_framework._scenario.placing import simple_parts
from omrat_framework._scenario.scenario import Scenario

LEGS: Columns = {
    "id": ("leg", "leg_id"),
    "name": (),
    "gate_width_m": ("width_m",),
    "closed": (),
    "part_of": (),
    "formerly_json": (),
    "against_json": (),
}
# In a list of waypoints, the columns that tell the routes apart, and that order each.
_ROUTE = ("route", "route_id", "route_name", "part_of", "folder")
_PERHAPS_ROUTE = ("track", "line", "id", "name")  # a track may be a course, and an id a waypoint's
_ORDER = ("order", "seq", "sequence", "vertex_index")
_BOW = 100.0  # metres
_DEGREE = 111_200.0  # metres
_DOUBLE = 1.01 * SAME_POINT

Line = tuple[str, Row, BaseGeometry]


def read_legs(source: Source) -> Scenario:
    """A scenario of legs without traffic. A polyline A becomes the legs A.1, A.2 and so on."""
    layer = attrs.evolve(source, edges="straight").features(LEGS, usual="legs")
    if layer.rows and not shapely.get_dimensions(layer.geometries).any():
        lines = _through_waypoints(layer, source.path.stem)
    else:
        lines = _drawn(layer)
    legs = [leg for line in lines for leg in _legs(*line, layer.crs)]
    with located(source.path):
        scenario = Scenario.build(legs, crs=layer.crs)
    if source.edges == "drawn" and (crs := known_crs(layer.crs)) and crs.is_geographic:
        _check_bows(legs, scenario, layer.crs)
    return scenario


def _legs(name: str, row: Row, geometry: BaseGeometry, crs: str) -> Iterator[Leg]:
    pairs = [
        (start, end)
        for line in simple_parts(geometry)
        for start, end in pairwise(_vertices(line, crs))
        if start != end
    ]
    if not pairs:
        raise row.error("the line has no length", "Redraw or remove it.")
    whole = len(pairs) == 1
    own: dict[str, Any] = {
        "name": row.get("name").text(""),
        "part_of": row.get("part_of").text("" if whole else name),
        "formerly": _names(row, "formerly_json"),
        "against": _names(row, "against_json"),
        "closed": row.get("closed").flag(False),
        "gate_width": row.get("gate_width_m").number(0, minimum=0, maximum=1e6) or None,
        "attributes": extras(row),
    }
    for part, (start, end) in enumerate(pairs, 1):
        yield Leg(name if whole else f"{name}.{part}", start, end, **own)


def _vertices(line: BaseGeometry, crs: str) -> list[tuple[float, float]]:
    """Without those that a double click has put beside another. The two ends stay."""
    points = shapely.get_coordinates(line)
    scale = np.ones(2)
    if (known := known_crs(crs)) is not None and known.is_geographic:
        scale = _DEGREE * np.array([np.cos(np.radians(points[0, 1])), 1])
    elif known is not None:
        scale *= known.axis_info[0].unit_conversion_factor
    kept = [points[0]]
    for point in points[1:-1]:
        if not any(np.hypot(*(point - x) * scale) < _DOUBLE for x in (kept[-1], points[-1])):
            kept.append(point)
    return [(float(x), float(y)) for x, y in (*kept, points[-1])]


def _names(row: Row, column: str) -> tuple[str, ...]:
    cell = row.get(column)
    try:
        return tuple(map(str, json.loads(cell.text("[]"))))
    except (TypeError, ValueError, RecursionError):
        raise cell.error("this is not a JSON list", "Mend the text, or clear it.") from None


def _drawn(layer: Layer) -> Iterator[Line]:
    """The lines of a layer. Pieces of one, as the split tool of QGIS leaves them, are joined."""
    kinds = shapely.get_dimensions(layer.geometries)
    vertices = shapely.get_coordinates(np.array(layer.geometries, object)[kinds == 1])
    pieces: dict[str, list[tuple[Row, BaseGeometry]]] = {}
    for number, (row, geometry) in enumerate(zip(layer.rows, layer.geometries, strict=True), 1):
        if kinds[number - 1] == 1:
            pieces.setdefault(identity(row, number), []).append((row, geometry))
        elif not _marks_a_vertex(geometry, vertices):
            raise row.error(f"a {geometry.geom_type} is no leg", "Draw legs as lines.")
    for name, same in pieces.items():
        if len(same) > 1 and all(row.value == same[0][0].value for row, _ in same):
            parts = [part for _, geometry in same for part in simple_parts(geometry)]
            whole = shapely.line_merge(shapely.MultiLineString(parts), directed=True)
            if isinstance(whole, shapely.LineString) and not whole.is_closed:
                same = [(same[0][0], whole)]
        if len(same) > 1:
            raise same[1][0].error(f"leg {name}: the id is used twice", "Rename one.")
        yield name, *same[0]


def _marks_a_vertex(geometry: BaseGeometry, vertices: Any) -> bool:
    if not isinstance(geometry, shapely.Point):
        return False
    return bool((np.abs(vertices - geometry.coords[0]) < 1e-5).all(axis=1).any())


def _through_waypoints(layer: Layer, file: str) -> Iterator[Line]:
    """A line through the points of each route. It has the cells that all its rows agree on."""
    routes: dict[str, list[int]] = {}
    for index, name in enumerate(_route_names(layer, file)):
        routes.setdefault(name, []).append(index)
    order = _column(layer.rows, _ORDER)
    for name, members in routes.items():
        if order:
            members.sort(key=lambda index: layer.rows[index][order].number())
        first, *others = (layer.rows[index] for index in members)
        points = shapely.get_coordinates([layer.geometries[index] for index in members])
        if len(points) < 2:
            raise first.error(
                f"the route {name!r} has only one waypoint",
                "Draw legs as lines, or list at least two waypoints for each route.",
            )
        shared = {
            key: value
            for key, value in extras(first).items()
            if all(row.get(key).blank or row.value[key] == value for row in others)
        }
        row = Row(shared, first.file, first.place)
        row.decimal = first.decimal
        row.get("id")
        yield name, row, shapely.LineString(points)


def _route_names(layer: Layer, file: str) -> list[str]:
    """The route of each waypoint. Ids that change from row to row are those of the waypoints."""
    column = _column(layer.rows, _ROUTE)
    others = filter(None, (_column(layer.rows, [x]) for x in _PERHAPS_ROUTE))
    for key in [column] if column else others:
        names: list[str] = []
        spelt: dict[str, str] = {}
        for row in layer.rows:
            name = Row(row.value.get(key)).text(names[-1] if names else "")
            names.append(spelt.setdefault(folded(name), name))
        if names[0] and (column or all(len(list(same)) > 1 for _, same in groupby(names))):
            return names
    seen: dict[str, BaseGeometry] = {}
    for number, (row, point) in enumerate(zip(layer.rows, layer.geometries, strict=True), 1):
        if seen.setdefault(name := identity(row, number), point) != point:
            raise row.error(
                f"the waypoint {name!r} is listed at two places",
                "If the list has several routes, name the route of each row in a column route.",
            )
    return [file] * len(layer.rows)


def _column(rows: Sequence[Row], names: Sequence[str]) -> str | None:
    filled = {heading(key): key for key in extras(rows[0])}
    return next((filled[name] for name in names if name in filled), None)


def _check_bows(drawn: Sequence[Leg], scenario: Scenario, crs: str) -> None:
    """A leg is straight on the water, so a long one leaves the line that a map shows for it."""
    ends = np.array([(leg.start, leg.end) for leg in drawn])
    ends[:, 1, 0] -= 360 * np.round((ends[:, 1, 0] - ends[:, 0, 0]) / 360)
    middles = shapely.points(transform(ends.mean(axis=1), crs, scenario.frame.crs))
    lines = shapely.linestrings([(leg.start, leg.end) for leg in scenario.legs])
    for leg, bow in zip(drawn, shapely.distance(middles, lines), strict=True):
        if _BOW < bow < math.inf:
            warn(
                "Long legs run straight on the water, and so leave the line that is drawn in "
                "longitude and latitude",
                f"leg {leg.id} (by {bow:.0f} m)",
                'Add vertices if ships follow the drawn line, or else set edges = "straight" '
                "for the legs.",
            )
