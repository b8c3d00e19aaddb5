"""The routes as ships sail them: straight tracks, and the turns between those."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import attrs
import numpy as np
import shapely

from omrat_framework import Lane, Scenario
from omrat_framework.geometry import Floats, Ints
from omrat_powered.equations import REAL_TURN
from omrat_powered.options import REACH, Options

_ON_THE_LINE = 0.25  # metres: a vertex this near to the straight line is no turn
_NOISE = 50.0  # metres from the line between its neighbours, for the corner of a zigzag
_ZIGZAG = 1000.0  # metres, at most, for its two legs together
_SHORTEST_COURSE = 100.0  # metres: a shorter kink does not change the course

Passage = tuple[Lane, ...]
"""Lanes that the same ships sail one after another."""


@attrs.frozen(eq=False, kw_only=True)
class Track:
    """Lanes with the same traffic on one straight line. One set of rays serves them all.

    Angles are in radians and grow to starboard. `course` is counted from the passage's first.
    """

    lanes: tuple[Lane, ...]
    origin: Floats
    heading: Floats
    bounds: Floats  # from the origin to the start of each lane, and to the end of the last
    station: float  # of the origin, along the passage
    course: float
    afresh: bool  # whether a real turn leads into it
    turn_in: float
    turn_out: float | None  # None at the end of the passage
    since_last_turn: float  # at its end
    reach: float  # 0 unless there is a turn to miss at its end

    @property
    def lane(self) -> Lane:
        """The last of its lanes."""
        return self.lanes[-1]

    @property
    def length(self) -> float:
        return float(self.bounds[-1])

    def past(self, distance: Floats, offset: Floats) -> Floats:
        """How far past the track's end hits lie, or 0 for those that are on the track.

        On the outside of a slight turn, the track goes on until the next one begins.
        """
        slight = self.turn_out if self.turn_out and abs(self.turn_out) < REAL_TURN else 0.0
        past = distance - self.length
        return np.where(past > np.maximum(-offset * math.tan(slight), 0), past, 0.0)

    def overlap(self, offset: Floats) -> Floats:
        """How far rays run on the inside of a turn before they cut those of the track before."""
        return np.maximum(offset * math.tan(min(max(self.turn_in / 2, -1.3), 1.3)), 0)


def passages(scenario: Scenario, options: Options) -> Iterator[Passage]:
    """The lanes with traffic, in the chains that ships are followed along."""
    for route in scenario.routes:
        for direction in ("forward", "reverse"):
            chain: list[Lane] = []
            lanes = route.lanes(direction)
            for lane in _from_a_turn(lanes, options) if route.closed_loop else lanes:
                if chain and not (lane.flow.has_traffic and followed(chain[-1], lane, options)):
                    yield tuple(chain)
                    chain = []
                if lane.flow.has_traffic:
                    chain.append(lane)
            if chain:
                yield tuple(chain)


def _from_a_turn(loop: Passage, options: Options) -> Passage:
    """A loop begins at its sharpest turn, unless it was drawn from a real turn or a berth."""
    turns = [loop[number - 1].angle_to(lane) for number, lane in enumerate(loop)]
    if turns[0] >= REAL_TURN or options.reach(loop[-1], None) != options.reach_m:
        return loop
    first = turns.index(max(turns))
    return loop[first:] + loop[:first]


def followed(lane: Lane, following: Lane, options: Options) -> bool:
    """Whether rays carry on between two lanes of a route. They always do where a leg was cut."""
    drawn = lane.leg.formerly[:1]
    return options.routes or (
        bool(drawn) and drawn == following.leg.formerly[:1] and lane.angle_to(following) < 1e-3
    )


def tracks(passage: Passage, options: Options) -> list[Track]:
    straights = [passage[first:last] for first, last in pairwise(_corners(passage))]
    starts = np.array([lanes[0].start for lanes in straights])
    steps = np.array([lanes[-1].end for lanes in straights]) - starts
    lengths = np.hypot(*steps.T)
    stations = np.append(0, np.cumsum(lengths))
    turns = np.diff(np.unwrap(np.arctan2(*steps.T))).tolist()
    courses = _courses(np.vstack([starts, passage[-1].end]), stations)
    real = np.abs(np.diff(courses, prepend=0)) >= REAL_TURN
    reaches = _reaches(straights, stations, courses, options)

    found = []
    for n, lanes in enumerate(straights):
        heading, begin = steps[n] / lengths[n], 0.0
        for alike in _with_the_same_traffic(lanes, options):
            ends = (np.array([lane.end for lane in alike]) - starts[n]) @ heading
            at_turn = alike[-1] is lanes[-1]
            found.append(
                Track(
                    lanes=alike,
                    origin=starts[n] + begin * heading,
                    heading=heading,
                    bounds=np.maximum.accumulate(np.append(0, ends - begin)),
                    station=stations[n] + begin,
                    course=courses[n],
                    afresh=bool(real[n]) and not begin,
                    turn_in=turns[n - 1] if n and not begin else 0.0,
                    turn_out=(turns[n] if n < len(turns) else None) if at_turn else 0.0,
                    since_last_turn=lengths[n] if n else math.inf,
                    reach=reaches[n] if at_turn else 0.0,
                )
            )
            begin = ends[-1]
    return found


def _corners(passage: Passage) -> list[int]:
    """The numbers of the vertices at which the passage begins, turns and ends."""
    if len(passage) == 1:
        return [0, 1]
    points = np.array([passage[0].start, *(lane.end for lane in passage)])
    numbered = shapely.LineString(np.column_stack([points, np.arange(len(points))]))
    simple = shapely.simplify(numbered, _ON_THE_LINE, preserve_topology=False)
    steps = np.diff(points, axis=0)
    reversals = 1 + np.flatnonzero((steps[:-1] * steps[1:]).sum(axis=1) < 0)
    kept = shapely.get_coordinates(simple, include_z=True)[:, 2]
    corners = [0]
    # Simplifying keeps the farthest vertex, which may be in the middle of a straight.
    for this, following in pairwise(sorted({0, len(passage), *map(int, [*kept, *reversals])})[1:]):
        chord = shapely.linestrings(points[[corners[-1], following]])
        between = shapely.points(points[corners[-1] : following])
        if this in reversals or shapely.distance(chord, between).max() > _ON_THE_LINE:
            corners.append(this)
    return list(_without_zigzags(points, np.array([*corners, len(passage)])))


def _without_zigzags(points: Floats, corners: Ints) -> Ints:
    """Drop the corners at which a line only zigzags, as a GPS track does. The sharpest go first."""
    while len(corners) > 4:
        steps = np.diff(points[corners] @ [1, 1j])
        before, after = steps[:-1], steps[1:]
        turn = np.angle(after / before)
        aside = np.abs(before * after * np.sin(turn)) / np.maximum(np.abs(before + after), 1e-9)
        padded = np.pad(turn, 1)
        undone = -np.array([padded[:-2], padded[2:]]) * np.sign(turn)  # by each neighbour
        zigzag = (undone >= 0).all(axis=0) & (undone.sum(axis=0) > np.abs(turn) / 2)
        zigzag &= (aside < _NOISE) & (np.abs(before) + np.abs(after) < _ZIGZAG)
        sharpness = np.pad(np.abs(turn) * zigzag, 1)
        own = sharpness[1:-1]
        dropped = (own > sharpness[:-2]) & (own >= sharpness[2:])
        if not dropped.any():
            break
        corners = np.delete(corners, 1 + np.flatnonzero(dropped))
    return corners


def _courses(points: Floats, stations: Floats) -> Floats:
    middle = (stations[:-1] + stations[1:]) / 2
    span = middle + np.array([[-0.5], [0.5]]) * _SHORTEST_COURSE
    east, north = (np.diff(np.interp(span, stations, axis), axis=0)[0] for axis in points.T)
    courses = np.unwrap(np.arctan2(east, north))
    return np.asarray(courses - courses[0])


def _reaches(
    straights: Sequence[Passage], stations: Floats, courses: Floats, options: Options
) -> list[float]:
    """How far ships may run past the end of each straight."""
    following = [*(lanes[0] for lanes in straights[1:]), None]
    given = map(options.reach, (lanes[-1] for lanes in straights), following)
    reaches = [REACH if reach is None else reach for reach in given]
    # On the last approach to a berth, ships that miss a slight turn stop at the berth too.
    for n in reversed(range(len(straights) - 1)):
        if abs(courses[n] - courses[-1]) >= REAL_TURN:
            break
        reaches[n] = min(reaches[n], stations[-1] - stations[n + 1] + reaches[-1])
    return reaches


def _with_the_same_traffic(lanes: Passage, options: Options) -> Iterator[Passage]:
    def traffic(lane: Lane) -> tuple[object, ...]:
        ships = lane.ships
        columns = (ships.count, ships.speed, ships.draught, ships.beam, ships.air_draught)
        sizes = np.array([*columns, options.grounding_draught(ships)]).tobytes()
        return sizes, lane.lateral, options.interval(lane), options.width(lane)

    return (tuple(alike) for _, alike in groupby(lanes, traffic))
