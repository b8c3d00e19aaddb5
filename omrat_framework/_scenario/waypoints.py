"""The nodes of the graph: where legs meet or cut, and how ships move between them."""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np
import shapely

from omrat_framework._base.frozen import XY, Floats, point
from omrat_framework._scenario.legs import SAME_POINT as SAME_POINT
from omrat_framework._scenario.legs import Lane, Leg
from omrat_framework._scenario.routes import clusters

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
    lanes = [lane for leg in legs for lane in reversed(leg.lanes)]
    meetings: dict[int, list[Lane]] = {}
    for lane, first in zip(
        lanes, clusters(np.array([x.end for x in lanes]), SAME_POINT), strict=True
    ):
        meetings.setdefault(first, []).append(lane)
    return [
        Waypoint(_name(group), group[0].end, tuple(group), tuple(_movements(group)))
        for group in meetings.values()
    ]


def _name(arriving: Sequence[Lane]) -> str:
    """Named after its legs, so that a waypoint keeps its id when others come and go."""
    if len(arriving) == 1:
        return f"{arriving[0].leg.id} {'end' if arriving[0].direction == 'forward' else 'start'}"
    return " + ".join(lane.leg.id for lane in arriving)


def _movements(arriving: list[Lane]) -> Iterator[Movement]:
    arriving = [lane for lane in arriving if not lane.leg.closed]
    if len(arriving) < 2:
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
    lines = shapely.linestrings([(leg.start, leg.end) for leg in legs])
    crossings = []
    for i, j in sorted(shapely.STRtree(lines).query(lines, "crosses").T.tolist()):
        if i > j:
            continue
        one, other = legs[i], legs[j]
        position = point(shapely.get_coordinates(shapely.intersection(lines[i], lines[j]))[0])
        ends = [(a, b) for a in (one.start, one.end) for b in (other.start, other.end)]
        touching = any(
            min(math.dist(position, a), math.dist(position, b), math.dist(a, b)) <= SAME_POINT
            for a, b in ends
        )
        if not touching:
            name = f"{one.id} x {other.id}"
            crossings.append(Waypoint(name, position, one.lanes + other.lanes, is_crossing=True))
    return crossings
