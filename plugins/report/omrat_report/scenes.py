"""What the maps show of each case before any model has run: chart, structures and traffic."""

import json
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from omrat_framework import Lane, Lateral, Route, Scenario
from omrat_framework.geometry import Floats
from omrat_report.names import FEW_AREAS, Names, is_awash
from omrat_report.shapes import Sheet, short

_THREE_SIGMA = (0.00135, 0.99865)
_MARGIN = 60_000.0  # metres of chart round the traffic
_TINY = 120.0  # metres: a shoal less wide than this gets a symbol, as it might not be seen
_MOST_DANGERS = 3000
_DEEP = 11_000.0  # metres, where no depth is given
_AWASH = 0.001  # metres, by which the page tells what dries from land
_COVERAGE, _PLACES = "chart_coverage", "place_names"


class Bands:
    """The water that holds nearly all the ships of a route."""

    def __init__(self) -> None:
        self._edges: dict[int, tuple[Lateral, Floats]] = {}

    def edges(self, lane: Lane) -> Floats:
        """The offsets of a lane's port and starboard edges."""
        lateral = lane.lateral
        if id(lateral) not in self._edges:
            offsets, shares = lateral.cells()
            edges = np.interp(_THREE_SIGMA, np.cumsum(shares) - shares / 2, offsets)
            self._edges[id(lateral)] = (lateral, edges)
        return self._edges[id(lateral)][1]

    def of(self, route: Route) -> Any:
        pieces = []
        for lanes in (route.lanes("forward"), route.lanes("reverse")):
            ends = {
                lane: lane.points([[0.0], [lane.length]], self.edges(lane))
                for lane in lanes
                if lane.flow.has_traffic
            }
            pieces += [corners.reshape(4, 2) for corners in ends.values()]
            joints = [(a, b) for a, b in pairwise(lanes) if a in ends and b in ends]
            pieces += [np.concatenate([ends[a][1], ends[b][0]]) for a, b in joints]
        hulls = shapely.convex_hull(shapely.multipoints(np.reshape(pieces, (-1, 4, 2))))
        return shapely.union_all(shapely.buffer(hulls, 0.5, join_style="bevel")).simplify(2)


class Atlas:
    """The scenes of some cases. What several have in common is in `parts` only once."""

    def __init__(self, scenarios: Sequence[Scenario], vertices: int) -> None:
        self.bands = Bands()
        self._scenarios, self._vertices = scenarios, vertices
        self._parts: dict[str, int] = {}
        self._known: dict[Hashable, int] = {}
        corners = np.concatenate([self._corners(x) for x in scenarios])
        self._low, self._high = corners.min(axis=0), corners.max(axis=0)

    def sheet(self, scenario: Scenario) -> Sheet:
        return Sheet(self._scenarios[0].frame, scenario.frame)

    def data(self) -> dict[str, Any]:
        sheet = self.sheet(self._scenarios[0])
        scenes = [self._scene(scenario) for scenario in self._scenarios]
        box = sheet.points([self._low, self._high])
        return {
            "scenes": scenes,
            "parts": [json.loads(part) for part in self._parts],
            "box": box,
            "fewAreas": FEW_AREAS,
            "globe": sheet.globe(float(np.abs(box).max())),
        }

    def _corners(self, scenario: Scenario) -> Floats:
        ends = [end for leg in scenario.legs for end in (leg.start, leg.end)]
        bounds = shapely.bounds([area.geometry for area in scenario.area_traffic])
        return np.asarray(self.sheet(scenario).moved(np.vstack([ends, bounds.reshape(-1, 2)])))

    def _scene(self, scenario: Scenario) -> dict[str, Any]:
        sheet, names = self.sheet(scenario), Names(scenario)

        def part(key: Hashable, make: Callable[..., Any], *arguments: Any) -> int:
            if (key := (key, make.__name__)) not in self._known:
                text = json.dumps(make(*arguments, sheet))
                self._known[key] = self._parts.setdefault(text, len(self._parts))
            return self._known[key]

        draughts = [x.ships.draught[x.ships.count > 0].max() for x in scenario.traffic]
        return {
            "chart": part(scenario.depths, self._chart, scenario),
            "structures": part(scenario.structures, _structures, scenario, names),
            "features": part(scenario.features, _features, scenario, names),
            "places": part(scenario.features, _places, scenario),
            "areas": part(scenario.area_traffic, _areas, scenario),
            "routes": [part(x.legs, self._route, x, names) for x in scenario.routes],
            "draught": round(float(max(draughts, default=0)), 2),
        }

    def _route(self, route: Route, names: Names, sheet: Sheet) -> dict[str, Any]:
        band, line = self.bands.of(route), route.line
        passages = sum(
            leg.length * lane.ships.count.sum() for leg in route.legs for lane in leg.lanes
        )
        behind, ahead = sheet.moved(
            shapely.get_coordinates(line.interpolate([0.499, 0.501], normalized=True))
        )
        return {
            "id": route.id,
            "name": names.route(route.id),
            "line": sheet.line(line.simplify(1)),
            "marks": sheet.line(line.interpolate([0.7, 0.3, 0.85, 0.15, 0.5], normalized=True)),
            "course": round(float(np.degrees(np.arctan2(*(ahead - behind))))),
            "band": sheet.path(band),
            "box": sheet.box([band, line]),
            "ships": short(passages / route.length)[0],
            "length": round(route.length),
        }

    def _chart(self, scenario: Scenario, sheet: Sheet) -> dict[str, Any]:
        """A path for each depth, the deepest first, simplified to about `vertices` in all."""
        near = shapely.box(*(self._low - _MARGIN), *(self._high + _MARGIN))
        areas = np.array([x.geometry for x in scenario.depths], object)
        depths = np.array([_AWASH if is_awash(x) else x.depth for x in scenario.depths])
        parts, owner = shapely.get_parts(areas, return_index=True)
        keep = shapely.intersects(sheet.moved(shapely.envelope(parts)), near)
        parts, depth = parts[keep], depths[owner[keep]]
        box = sheet.box(parts) if len(parts) else []
        tolerance = 1.0
        while shapely.get_num_coordinates(parts).sum() > self._vertices:
            tolerance *= 2
            parts = shapely.simplify(parts, tolerance, preserve_topology=False)
        return {
            "depths": [
                {"depth": level, "path": sheet.path(parts[depth == level])}
                for level in np.unique(depth)[::-1].tolist()
            ],
            "dangers": _dangers(areas, depths, sheet),
            "box": box,
        }


def _dangers(areas: Any, depths: Floats, sheet: Sheet) -> list[dict[str, Any]]:
    """The tiny shoals that stand in deeper water, with the depth on most sides of them."""
    west, south, east, north = shapely.bounds(areas).reshape(-1, 4).T
    tiny = np.flatnonzero(np.maximum(east - west, north - south) < _TINY)
    centres = np.column_stack([west + east, south + north])[tiny] / 2
    sides = centres[:, None] + _TINY * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    area, side = shapely.STRtree(shapely.points(sides.reshape(-1, 2))).query(areas, "contains")
    beside = np.full(4 * len(tiny), _DEEP)
    np.minimum.at(beside, side, depths[area])
    around = np.sort(beside.reshape(-1, 4))[:, 1]
    own = [n for n in np.argsort(depths[tiny]) if around[n] > depths[tiny[n]]][:_MOST_DANGERS]
    found = zip(
        short(depths[tiny[own]]), short(around[own]), sheet.points(centres[own]), strict=True
    )
    return [{"depth": depth, "around": water, "at": at} for depth, water, at in found]


def _structures(scenario: Scenario, names: Names, sheet: Sheet) -> list[dict[str, Any]]:
    return [
        {
            "name": names.obstacle(f"structures/{x.id}"),
            "clearance": x.clearance,
            "path": sheet.path(x.geometry.simplify(0.5)),
            "small": x.geometry.area < 1e5,
            "at": sheet.line(x.geometry.representative_point())[0],
        }
        for x in scenario.structures
    ]


def _features(scenario: Scenario, names: Names, sheet: Sheet) -> list[dict[str, Any]]:
    def lines(geometry: Any) -> Iterator[Any]:
        yield from shapely.get_parts(geometry.boundary if geometry.area else geometry)

    return [
        {"name": names.obstacle(f"{x.layer}/{x.id}"), "layer": x.layer, "line": sheet.line(line)}
        for x in scenario.features
        if x.layer not in (_COVERAGE, _PLACES)
        for line in lines(x.geometry)
    ]


def _places(scenario: Scenario, sheet: Sheet) -> list[dict[str, Any]]:
    return [
        {"name": str(x.attributes.get("name", x.id)), "at": sheet.line(x.geometry.centroid)[0]}
        for x in scenario.features
        if x.layer == _PLACES
    ]


def _inside(area: Any) -> Any:
    """Places for a name: in the whole area, in its northern third and in its southern third."""
    west, south, east, north = area.bounds
    third = (north - south) / 3
    parts = shapely.box(west, [south, north - third, south], east, [north, north, south + third])
    return shapely.point_on_surface(shapely.intersection(area, parts))


def _areas(scenario: Scenario, sheet: Sheet) -> list[dict[str, Any]]:
    return [
        {
            "name": area.id,
            "path": sheet.path(area.geometry.simplify(2)),
            "at": sheet.line(area.geometry.representative_point())[0],
            "marks": sheet.line(_inside(area.geometry))
            if len(scenario.area_traffic) <= FEW_AREAS
            else [],
            "ships": short(area.ships.count.sum(), 3)[0],
            "density": short(area.density.sum() * 1e6, 3)[0],
        }
        for area in scenario.area_traffic
    ]
