"""The nodes of the graph: where legs meet or cut, and how ships move between them."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np
import shapely

from omrat_framework._base.frozen import XY, Floats, point
from omrat_framework._scenario.legs import SAME_POINT, Lane, Leg
from omrat_framework._scenario.routes import clusters, find_routes

_TYPICAL_TURN = math.radians(30)


@attrs.frozen
class Movement:
    """The share of the ships arriving on one lane that leave on another."""

    arriving: Lane
    leaving: Lane
    share: float
    estimated: bool = False

    @property
    def turn(self) -> float:
        """The change of course, from 0 to pi."""
        return self.arriving.angle_to(self.leaving)


@attrs.frozen(eq=False)
class Waypoint:
    """Where legs end, or where two cut each other with no way to turn (`is_crossing`)."""

    id: str
    position: XY = attrs.field(converter=point)
    arriving: tuple[Lane, ...]
    movements: tuple[Movement, ...] = ()
    is_crossing: bool = False

    @property
    def legs(self) -> tuple[Leg, ...]:
        return tuple(dict.fromkeys(lane.leg for lane in self.arriving))


def find_waypoints(legs: Sequence[Leg]) -> list[Waypoint]:
    onward = {
        lane: following
        for route in find_routes(legs)
        for leg in route.legs
        for lane in leg.lanes
        if (following := route.after(lane)) and not following.leg.closed
    }
    lanes = [lane for leg in legs for lane in reversed(leg.lanes)]
    meetings: dict[int, list[Lane]] = {}
    for lane, first in zip(
        lanes, clusters(np.array([x.end for x in lanes]), SAME_POINT), strict=True
    ):
        meetings.setdefault(first, []).append(lane)
    return [
        Waypoint(_name(group), group[0].end, tuple(group), tuple(_movements(group, onward)))
        for group in meetings.values()
    ]


def _name(arriving: Sequence[Lane]) -> str:
    """Named after its legs, so that a waypoint keeps its id when others come and go."""
    if len(arriving) == 1:
        return f"{arriving[0].leg.id} {'end' if arriving[0].direction == 'forward' else 'start'}"
    return " + ".join(lane.leg.id for lane in arriving)


def _movements(arriving: list[Lane], onward: Mapping[Lane, Lane]) -> Iterator[Movement]:
    arriving = [lane for lane in arriving if not lane.leg.closed]
    if len(arriving) < 2:
        return
    if not _is_junction(arriving, onward):
        yield from (Movement(lane, onward[lane], 1.0) for lane in arriving)
        return
    leaving = [lane.opposite for lane in arriving]
    shares = np.array([[a.flow.turns.get(b.leg.id, 0.0) for b in leaving] for a in arriving])
    free = shares.sum(axis=1) == 0
    shares[~free] /= shares[~free].sum(axis=1, keepdims=True)
    if free.any():
        shares[free] = _estimate(arriving, leaving, shares)[free]
    for i, j in np.argwhere(shares > 0):
        yield Movement(
            arriving[i], leaving[j], float(shares[i, j]), bool(free[i]) and len(arriving) > 2
        )


def _is_junction(arriving: list[Lane], onward: Mapping[Lane, Lane]) -> bool:
    """Whether ships may change route: one ends here, or a turning share leads off its route."""
    return any(
        lane not in onward
        or any(lane.flow.turns.get(x.leg.id) for x in arriving if x.leg is not onward[lane].leg)
        for lane in arriving
    )


def _estimate(arriving: list[Lane], leaving: list[Lane], given: Floats) -> Floats:
    """Shares that favour small turns, balanced against the counts by proportional fitting."""
    liking = np.exp(-np.array([[a.angle_to(b) for b in leaving] for a in arriving]) / _TYPICAL_TURN)
    np.fill_diagonal(liking, 0)
    arrivals = np.array([lane.ships.count.sum() for lane in arriving])
    departures = np.array([lane.ships.count.sum() for lane in leaving])
    supply = np.where(given.any(axis=1), 0, arrivals)
    demand = departures * arrivals.sum() / (departures.sum() or 1) - arrivals @ given
    # A floor, so that ships with nowhere to go in the counts still leave somewhere.
    demand = np.maximum(demand, 1e-12 * (supply.sum() or 1))
    shares: Floats = liking / liking.sum(axis=1, keepdims=True)
    for _ in range(500):
        taken = supply @ shares
        before, shares = (
            shares,
            shares * np.divide(demand, taken, np.ones_like(taken), where=taken > 0),
        )
        shares /= shares.sum(axis=1, keepdims=True)
        if np.abs(shares - before).max() < 1e-12:
            break
    return shares


def find_crossings(legs: Sequence[Leg]) -> list[Waypoint]:
    """Where legs cut each other without sharing a waypoint.

    A waypoint that lies on another leg counts as lying to one side of it. So a line that passes
    through there cuts that leg once, and one that ends or turns back there does not cut it.
    """
    ends = np.array([(leg.start, leg.end) for leg in legs])
    nodes = clusters(ends.reshape(-1, 2), SAME_POINT).reshape(-1, 2)
    ends = ends.reshape(-1, 2)[nodes]
    lines = shapely.linestrings(ends)
    one, other = shapely.STRtree(lines).query(lines, "dwithin", 1e-3)
    apart = (one < other) & (nodes[one, :, None] != nodes[other, None, :]).all(axis=(1, 2))
    one, other = one[apart], other[apart]
    sides, other_sides = _sides(ends[one], ends[other]), _sides(ends[other], ends[one])
    cut = ((sides > 0).sum(axis=1) == 1) & ((other_sides > 0).sum(axis=1) == 1)
    one, other, sides = one[cut], other[cut], sides[cut]
    along = sides[:, :1] / (sides[:, :1] - sides[:, 1:])
    positions = ends[one, 0] + along * (ends[one, 1] - ends[one, 0])

    cuts = sorted(zip(one.tolist(), other.tolist(), map(point, positions), strict=True))
    node_of, corner_of = nodes.tolist(), ends.tolist()
    touches = [
        [
            (node, crossed)
            for own, crossed in ((i, j), (j, i))
            for node, corner in zip(node_of[own], corner_of[own], strict=True)
            if math.dist(corner, position) <= SAME_POINT
        ]
        for i, j, position in cuts
    ]
    cutting = Counter(touch for each in touches for touch in each)
    meeting = Counter(nodes.ravel().tolist())
    return [
        Waypoint(
            f"{legs[i].id} x {legs[j].id}",
            position,
            legs[i].lanes + legs[j].lanes,
            is_crossing=True,
        )
        for (i, j, position), each in zip(cuts, touches, strict=True)
        if all(cutting[node, crossed] < meeting[node] for node, crossed in each)
    ]


def _sides(points: Floats, lines: Floats) -> Floats:
    """For points (n, 2, 2) and lines (n, 2, 2), a number that is positive to port of the line."""
    course, to_point = lines[:, 1:] - lines[:, :1], points - lines[:, :1]
    return np.asarray(course[..., 0] * to_point[..., 1] - course[..., 1] * to_point[..., 0])
