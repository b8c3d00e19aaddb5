"""Which streams of ships meet at a waypoint."""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

from omrat_framework import Lane, Movement, Waypoint

# A hair under 10 degrees, so that rounding cannot undo a turn drawn as exactly that.
_SMALLEST_BEND = math.radians(10) - 1e-9


class Encounter(NamedTuple):
    kind: str
    one: Lane
    other: Lane
    angle: float
    share: float  # of all pairs of ships from the two lanes


def crossings(waypoint: Waypoint) -> Iterator[Encounter]:
    if waypoint.is_crossing:
        first, second = waypoint.legs
        for one, other in product(first.lanes, second.lanes):
            yield Encounter("crossing", one, other, one.angle_to(other), 1.0)
    for a, b in combinations(waypoint.movements, 2):
        if a.arriving != b.arriving and (a.leaving == b.leaving or _paths_cross(a, b)):
            kind = "merging" if a.leaving == b.leaving else "crossing"
            angle = a.arriving.angle_to(b.arriving)
            yield Encounter(kind, a.arriving, b.arriving, angle, a.share * b.share)


def failed_turns(waypoint: Waypoint, failing: float) -> Iterator[Encounter]:
    """The ships of a movement that sail on, against those that turn."""
    for move in waypoint.movements:
        if move.turn >= _SMALLEST_BEND:
            share = move.share**2 * failing * (1 - failing)
            yield Encounter("bend", move.arriving, move.arriving, move.turn, share)


def reverse_routes(waypoint: Waypoint) -> Iterator[Encounter]:
    """Each turning movement against its reverse, once for the two."""
    for a, b in combinations(waypoint.movements, 2):
        reverse = a.arriving == b.leaving.opposite and b.arriving == a.leaving.opposite
        if reverse and a.turn >= _SMALLEST_BEND:
            yield Encounter("bend", a.arriving, b.arriving, math.pi - a.turn, a.share * b.share)


def _paths_cross(a: Movement, b: Movement) -> bool:
    """Whether their chords cut on a circle round the waypoint, as ships keep to starboard."""
    low, high = sorted(_chord(a))
    first, second = (low < end < high for end in _chord(b))
    return first != second


def _chord(move: Movement) -> tuple[tuple[float, str, int], tuple[float, str, int]]:
    """Its two ends, which sort clockwise. A leg's outbound lane follows its inbound one."""
    inbound, outbound = move.arriving.opposite, move.leaving
    return (
        (math.atan2(*inbound.heading), inbound.leg.id, 0),
        (math.atan2(*outbound.heading), outbound.leg.id, 1),
    )
