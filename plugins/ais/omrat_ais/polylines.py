"""Corridors as polylines of few vertices."""

import math
from collections.abc import Iterator
from itertools import pairwise

import attrs
import numpy as np
import shapely

from omrat_ais.corridors import Corridor
from omrat_ais.motion import dot, starboard
from omrat_framework.geometry import Floats

_TOLERANCE = 0.35  # of half the width: how far a leg may stray from the middle of its traffic
_ALONG = math.cos(math.radians(40))
_WIDER = 1.8  # times, at which a part of a route gets a width of its own


@attrs.define(eq=False)
class Polyline:
    vertices: list[Floats]
    widths: list[float]  # of each leg

    @classmethod
    def through(cls, corridor: Corridor, spacing: float) -> "Polyline":
        corners, widths = [0], []
        for first, last in _sections(corridor.half, 0, len(corridor.half) - 1, spacing):
            half, middle = corridor.half[first : last + 1], corridor.middle[first : last + 1]
            line = shapely.linestrings(np.column_stack([middle, range(first, last + 1)]))
            simple = line.simplify(max(_TOLERANCE * float(np.median(half)), spacing / 2))
            kept = [round(station) for _, _, station in simple.coords[1:]]
            corners += kept
            widths += [float(f"{2.2 * np.quantile(half, 0.75):.2g}")] * len(kept)
        route = cls(_fitted(corridor, corners), widths)
        for _ in range(2):
            route._straighten_end()
            route.reverse()
        route._drop_stubs()
        return route

    def _straighten_end(self) -> None:
        """Carry a leg straight on to the end, if the rest is short and hardly leaves its line.

        Where a route ends, the ships of one direction are often heard further than the others.
        """
        for corner in range(1, len(self.widths)):
            (before, last), width = self.vertices[corner - 1 : corner + 1], self.widths[corner - 1]
            heading = (last - before) / math.dist(before, last)
            rest = np.array(self.vertices[corner + 1 :]) - last
            ahead, aside = dot(rest[-1], heading), np.abs(starboard(rest, heading)).max()
            if 0 < ahead < min(2.5 * width, math.dist(before, last)) and aside < 0.25 * width:
                self.vertices[corner:] = [last + ahead * heading]
                del self.widths[corner:]
                return

    def _drop_stubs(self) -> None:
        """Remove the legs that are far shorter than they are wide, which show only scatter."""
        while len(self.widths) > 1:
            slender = np.hypot(*np.diff(self.vertices, axis=0).T) / self.widths
            if slender[leg := int(slender.argmin())] > 0.6:
                break
            start, end = self.vertices[leg : leg + 2]
            inner = start if leg == len(self.widths) - 1 else (start + end) / 2
            self.vertices[leg : leg + 2] = [inner if leg else end]
            del self.widths[leg]

    def reverse(self) -> None:
        self.vertices.reverse()
        self.widths.reverse()

    def has(self, vertex: Floats) -> bool:
        return any(x is vertex for x in self.vertices)

    def add(self, vertex: Floats) -> None:
        """Put a vertex into the nearest leg."""
        if not self.has(vertex):
            leg = self._nearest_leg(vertex)
            self.vertices.insert(leg + 1, vertex)
            self.widths.insert(leg, self.widths[leg])

    def _nearest_leg(self, place: Floats) -> int:
        legs = shapely.linestrings(list(pairwise(self.vertices)))
        return int(shapely.distance(legs, shapely.Point(place)).argmin())

    def nearest(self, place: Floats) -> tuple[Floats, Floats, float]:
        """The route's nearest point to a place, and its heading and half its width there."""
        leg = self._nearest_leg(place)
        start, end = self.vertices[leg : leg + 2]
        heading = (end - start) / (length := math.dist(start, end))
        foot = start + heading * np.clip(dot(place - start, heading), 0, length)
        return foot, heading, self.widths[leg] / 2

    def carries(self, start: Floats, end: Floats) -> bool:
        """Whether a line lies within the route's width, and has about its direction."""
        for place in np.linspace(start, end, 5):
            foot, _, half = self.nearest(place)
            if math.dist(place, foot) > half:
                return False
        heading = self.nearest((start + end) / 2)[1]
        return bool(abs(dot(end - start, heading)) > _ALONG * math.dist(start, end))


def _sections(half: Floats, first: int, last: int, spacing: float) -> Iterator[tuple[int, int]]:
    """Stretches of stations, each of about one width."""
    logs = np.log(half[first : last + 1])
    before = np.arange(1, len(logs))
    after, sums = len(logs) - before, np.cumsum(logs)[:-1]
    one, other = sums / before, (logs.sum() - sums) / after
    long = (before * spacing > 5 * np.exp(one)) & (after * spacing > 5 * np.exp(other))
    merit = (one - other) ** 2 * before * after * long * (np.abs(one - other) > math.log(_WIDER))
    if not (merit * (after > 2) * (before > 2)).any():
        yield first, last
        return
    cut = first + int(before[(merit * (after > 2) * (before > 2)).argmax()])
    yield from _sections(half, first, cut, spacing)
    yield from _sections(half, cut, last, spacing)


def _fitted(corridor: Corridor, corners: list[int]) -> list[Floats]:
    """Vertices near the stations `corners`, moved by least squares to bring the legs to the middle.

    Ships round a corner, so the station there lies inside the one that their courses make.
    """
    vertices = corridor.middle[corners]
    rows, misses = [], []
    for leg, (first, last) in enumerate(pairwise(corners)):
        (east, north), length = (
            vertices[leg + 1] - vertices[leg],
            math.dist(*vertices[leg : leg + 2]),
        )
        normal = np.array([north, -east]) / length
        share = np.linspace(0, 1, last - first + 1)
        weight = np.sqrt(0.1 + share * (1 - share))
        row = np.zeros((len(share), len(corners), 2))
        row[:, leg], row[:, leg + 1] = np.outer(1 - share, normal), np.outer(share, normal)
        rows.append(row.reshape(len(share), -1) * weight[:, None])
        misses.append((corridor.middle[first : last + 1] - vertices[leg]) @ normal * weight)
    # A slight pull keeps a vertex from sliding far along a line that is nearly straight.
    rows.append(0.2 * np.eye(2 * len(corners)))
    misses.append(np.zeros(2 * len(corners)))
    shift = np.linalg.lstsq(np.concatenate(rows), np.concatenate(misses))[0]
    return list(vertices + shift.reshape(-1, 2))
