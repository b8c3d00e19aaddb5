"""Which streams of ships meet at a waypoint."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, product
from typing import NamedTuple

from omrat_framework import Lane, Leg, Movement, Waypoint

# A hair under 10 degrees, so that rounding cannot undo a turn drawn as exactly that.
_SMALLEST_BEND = math.radians(10) - 1e-9
ON_TOP = math.radians(0.5)  # legs that meet at less are drawn along one line


class Encounter(NamedTuple):
    kind: str
    one: Movement
    other: Movement
    angle: float
    share: float  # of all pairs of ships from the two arriving lanes


class Meeting(NamedTuple):
    """A waypoint, with what the routes round it change there."""

    waypoint: Waypoint
    turns: Mapping[Movement, float]  # the bend of each movement along a route, or 0
    one_arm: bool  # legs that leave it on top of each other are one waterway
    alongside: frozenset[tuple[Movement, Movement]] = frozenset()  # counted along their legs

    def turn(self, move: Movement) -> float:
        return self.turns.get(move, move.turn)

    def crossings(self) -> Iterator[Encounter]:
        for a, b, kind in self._paths_that_meet():
            sailed = a.arriving.flow.has_traffic and b.arriving.flow.has_traffic
            if sailed and (a, b) not in self.alongside:
                yield Encounter(kind, a, b, a.arriving.angle_to(b.arriving), a.share * b.share)

    def failed_turns(self, failing: float) -> Iterator[Encounter]:
        """The ships of a movement that sail on, against those that turn."""
        for move in self._bends():
            share = move.share**2 * failing * (1 - failing)
            yield Encounter("bend", move, move, self.turn(move), share)

    def reverse_routes(self) -> Iterator[Encounter]:
        """Each turning movement against its reverse, once for the two."""
        for a, b in combinations(self._bends(), 2):
            if a.arriving == b.leaving.opposite and b.arriving == a.leaving.opposite:
                yield Encounter("bend", a, b, math.pi - self.turn(a), a.share * b.share)

    def _bends(self) -> list[Movement]:
        bends = [move for move in self.waypoint.movements if self.turn(move) >= _SMALLEST_BEND]
        arms = self._arms() if bends else {}
        # Where the two lanes of a waterway are drawn as two legs, their common end is no bend.
        return [
            move
            for move in bends
            if move.arriving.leg is move.leaving.leg
            or arms[move.arriving.leg] != arms[move.leaving.leg]
        ]

    def _paths_that_meet(self) -> Iterator[tuple[Movement, Movement, str]]:
        if self.waypoint.is_crossing:
            first, second = self.waypoint.legs
            for one, other in product(first.lanes, second.lanes):
                yield Movement(one, one, 1.0), Movement(other, other, 1.0), "crossing"
            return
        arms = self._arms()
        # On a circle round the waypoint, an arm's outbound lane is just clockwise of its inbound.
        chords = {
            move: ((*arms[move.arriving.leg], 0), (*arms[move.leaving.leg], 1))
            for move in self.waypoint.movements
        }
        for (a, chord), (b, (inbound, outbound)) in combinations(chords.items(), 2):
            low, high = sorted(chord)
            if chord[0] == inbound:
                continue
            if chord[1] == outbound:
                yield a, b, "merging"
            elif (low < inbound < high) != (low < outbound < high):
                yield a, b, "crossing"

    def _arms(self) -> dict[Leg, tuple[float, str]]:
        """For each leg, a key that sorts clockwise round the waypoint."""
        arms: dict[Lane, tuple[float, str]] = {}
        for lane in self.waypoint.arriving:
            under = (arm for x, arm in arms.items() if self.one_arm and x.angle_to(lane) < ON_TOP)
            arms[lane] = next(under, (math.atan2(*lane.opposite.heading), lane.leg.id))
        return {lane.leg: arm for lane, arm in arms.items()}
