"""Where a block of candidates happens, cut into pieces by the areas of causation rules."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.frozen import Flags, Floats, Ints
from omrat_framework._contract.blocks import Block, outline_of
from omrat_framework._geometry.outline import spread
from omrat_framework._scenario.legs import Lane
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.selection import parse_zone


class Cells(NamedTuple):
    """Bits of an obstacle's outline, each within one stretch and one piece."""

    stretch: Ints
    piece: Ints
    shares: Floats  # (cells, classes), or one column for all classes


class Pieces(NamedTuple):
    shares: Floats  # (pieces, classes), or one column for all classes
    inside: Flags  # (zones, pieces)
    cells: Cells | None = None


WHOLE = Pieces(np.ones((1, 1)), np.zeros((0, 1), bool))


class Zones:
    """Some areas, given as WKT, in the frame of a scenario."""

    def __init__(self, areas: tuple[str, ...], scenario: Scenario) -> None:
        self._scenario = scenario
        self._shapes = [scenario.frame.zone(parse_zone(area)) for area in areas]
        shapely.prepare(self._shapes)
        self._borders = shapely.union_all(shapely.boundary(self._shapes))
        self._outlines: dict[tuple[str, str], tuple[Floats, Ints, Flags]] = {}
        self._places: dict[BaseGeometry, Pieces] = {}
        self._waypoints = {x.id: x.position for x in scenario.waypoints} if areas else {}

    def pieces(self, block: Block) -> Pieces:
        if len(block.stretches) and (block.spots or self._shapes):
            return self._on_outline(block)
        if not self._shapes:
            return WHOLE
        if (place := self._place(block)) not in self._places:
            self._places[place] = self._cut(place)
        return self._places[place]

    def _on_outline(self, block: Block) -> Pieces:
        outline = outline_of(self._scenario.obstacles[block.obstacle])
        if block.obstacle not in self._outlines:
            cuts, stretch, middles = outline.cells(self._borders)
            inside = np.array([shapely.intersects_xy(x, middles) for x in self._shapes], bool)
            self._outlines[block.obstacle] = cuts, stretch, inside.reshape(-1, len(middles))
        cuts, stretch, inside = self._outlines[block.obstacle]
        if spots := block.spots:
            cell, weights = spread(cuts, spots.begin, spots.end, spots.weight)
        else:
            cell, weights = spread(cuts, *outline.ends(block.stretches), block.shares)
        weights = weights.reshape(len(cell), -1)
        # A class with no weights of its own hits where the others do.
        weights = np.where(weights.any(axis=0), weights, weights.sum(axis=1, keepdims=True))
        weights = weights / weights.sum(axis=0)
        patterns, piece = np.unique(inside[:, cell], axis=1, return_inverse=True)
        shares = np.zeros((patterns.shape[1], weights.shape[1]))
        np.add.at(shares, piece.ravel(), weights)
        return Pieces(shares, patterns, Cells(stretch[cell], piece.ravel(), weights))

    def _place(self, block: Block) -> BaseGeometry:
        if block.place is not None:
            return block.place
        if block.waypoint:
            return shapely.Point(self._waypoints[block.waypoint])
        obstacle = self._scenario.obstacles[block.obstacle].geometry if block.obstacle[0] else None
        if not block.lane:
            return shapely.Point() if obstacle is None else obstacle
        traffic = block.lane.within(self._scenario)
        if isinstance(traffic, Lane):
            water = shapely.LineString([traffic.start, traffic.end])
        else:
            water = traffic.geometry
        if obstacle is None:
            return water
        met = water & obstacle
        return shapely.get_point(shapely.shortest_line(obstacle, water), 0) if met.is_empty else met

    def _cut(self, place: BaseGeometry) -> Pieces:
        if place.is_empty:
            return Pieces(np.ones((1, 1)), np.zeros((len(self._shapes), 1), bool))
        measure = (shapely.get_num_coordinates, shapely.length, shapely.area)[
            shapely.get_dimensions(place)
        ]
        pieces: dict[tuple[bool, ...], BaseGeometry] = {(): place}
        for zone in self._shapes:
            pieces = {
                (*pattern, inside): part
                for pattern, piece in pieces.items()
                for inside, part in ((True, piece & zone), (False, piece - zone))
                if measure(part) > 0
            } or {(*next(iter(pieces)), zone.intersects(place)): place}
        sizes = np.maximum(measure(list(pieces.values())), 1e-300)
        return Pieces(sizes[:, None] / sizes.sum(), np.array(list(pieces)).T)
