"""Routes: the chains of legs that were drawn, or joined, as one line."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import attrs
import numpy as np
import shapely

from omrat_framework._base.frozen import Floats, Ints
from omrat_framework._scenario.legs import SAME_POINT, Direction, Lane, Leg


@attrs.frozen(eq=False, repr=False)
class Route:
    """Legs that follow each other as parts of one line. A lone leg is a route of one.

    A leg may be drawn against its route, so that the route's forward lanes include that leg's
    reverse lane. In a `closed_loop`, the first leg follows the last.
    """

    id: str
    _forward: tuple[Lane, ...]
    closed_loop: bool = False

    def __repr__(self) -> str:
        return f"<Route {self.id} of {len(self._forward)} legs>"

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        """Its legs, in order along the line."""
        return tuple(lane.leg for lane in self._forward)

    @property
    def length(self) -> float:
        return sum(leg.length for leg in self.legs)

    @property
    def line(self) -> shapely.LineString:
        """Its centre line, drawn forward."""
        return shapely.LineString([self._forward[0].start, *(x.end for x in self._forward)])

    def lanes(self, direction: Direction) -> tuple[Lane, ...]:
        """The lanes that a ship sails through, in order, with traffic or without."""
        return self._forward if direction == "forward" else self._reverse

    def before(self, lane: Lane) -> Lane | None:
        """The lane that leads into this one, or None where the route begins."""
        previous = self.after(lane.opposite)
        return previous.opposite if previous else None

    def after(self, lane: Lane) -> Lane | None:
        """The lane that this one leads into, or None where the route ends."""
        return self._next[lane]

    @cached_property
    def _reverse(self) -> tuple[Lane, ...]:
        return tuple(lane.opposite for lane in reversed(self._forward))

    @cached_property
    def _next(self) -> dict[Lane, Lane | None]:
        following: dict[Lane, Lane | None] = {}
        for lanes in (self._forward, self._reverse):
            following.update(pairwise(lanes))
            following[lanes[-1]] = lanes[0] if self.closed_loop else None
        return following


def find_routes(legs: Sequence[Leg]) -> tuple[Route, ...]:
    """Chain the legs that are `part_of` one line and whose ends meet.

    If a line is in several pieces, the later ones are called "A #2", "A #3" and so on.
    """
    lines: dict[str, list[Leg]] = {}
    for leg in legs:
        lines.setdefault(leg.part_of or leg.id, []).append(leg)
    routes = []
    for name, parts in lines.items():
        pieces = _chains(sorted(parts, key=_as_numbered))
        for number, (lanes, closed_loop) in enumerate(pieces, 1):
            routes.append(Route(name if number == 1 else f"{name} #{number}", lanes, closed_loop))
    return tuple(routes)


def clusters(points: Floats, distance: float) -> Ints:
    """For each point, the first of those it is linked to by steps of at most `distance`."""
    geometries = shapely.points(points)
    one, other = shapely.STRtree(geometries).query(geometries, "dwithin", distance)
    first = np.arange(len(points))
    while (first[one] != first[other]).any():
        np.minimum.at(first, one, first[other])
    return first


def _as_numbered(leg: Leg) -> list[str]:
    """A key that sorts A.2 before A.10."""
    return [word.zfill(12) if word.isdigit() else word for word in re.split(r"(\d+)", leg.id)]


def _chains(parts: list[Leg]) -> Iterator[tuple[tuple[Lane, ...], bool]]:
    following = _joints(parts) if len(parts) > 1 else {}
    chained: set[Leg] = set()
    for leg in parts:
        if leg in chained:
            continue
        ahead = _follow(Lane(leg, "forward"), following)
        closed_loop = ahead[-1] in following
        behind = [] if closed_loop else _follow(Lane(leg, "reverse"), following)[1:]
        lanes = (*(lane.opposite for lane in reversed(behind)), *ahead)
        chained.update(lane.leg for lane in lanes)
        yield lanes, closed_loop


def _follow(first: Lane, following: dict[Lane, Lane]) -> list[Lane]:
    lanes = [first]
    while following.get(lanes[-1], first) != first:
        lanes.append(following[lanes[-1]])
    return lanes


def _joints(parts: list[Leg]) -> dict[Lane, Lane]:
    """The lane that each one leads into. Where a line touches itself, its numbering decides."""
    lanes = [lane for leg in parts for lane in leg.lanes]
    places = clusters(np.array([lane.end for lane in lanes]), SAME_POINT).tolist()
    place, arrivals = dict(zip(lanes, places, strict=True)), Counter(places)
    pairs = [(a, lanes[first]) for a, first in place.items() if arrivals[first] == 2]
    pairs += [(a.lanes[0], b.lanes[1]) for a, b in pairwise([*parts, parts[0]])]
    following: dict[Lane, Lane] = {}
    for one, other in pairs:
        free = one not in following and other not in following
        if free and one.leg is not other.leg and place[one] == place[other]:
            following[one], following[other] = other.opposite, one.opposite
    return following
