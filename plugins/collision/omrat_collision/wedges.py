"""Lanes that cut or merge at a shallow angle meet either at the waypoint or side by side.

A wedge is the water between two lines that draw apart from a waypoint. If it opens to half the
standard deviation of the distance between two ships, the lanes truly cross or merge, and the
waypoint has their meetings in the whole wedge. If it does not, they only run along each other,
and the waypoint has none.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from omrat_collision.encounters import Encounter, Meeting
from omrat_collision.stretches import PARALLEL, Stretch
from omrat_framework import Lane, Movement

Pair = frozenset[Lane]


def counted_once(
    meetings: Sequence[Meeting], stretches: Sequence[Stretch], onward: dict[Lane, Lane]
) -> tuple[list[Meeting], list[Stretch]]:
    """Both, each without what the other counts. `onward` has the lane that each leads into."""
    stretch_of = {frozenset(lanes): stretch for stretch in stretches for lanes in stretch.lanes}
    paired = {leg for stretch in stretches for leg in (stretch.one, stretch.other)}
    counted: dict[Pair, float] = {}
    spread = cache(_spread)

    def settled(meeting: Meeting) -> Meeting:
        alongside = set()
        for encounter in meeting.crossings():
            wedges = [
                (_wedge(one, other, stretch_of, onward), spread(one), spread(other), share)
                for one, other, share in _streams(encounter, meeting.waypoint.movements)
                if frozenset((one, other)) in stretch_of
            ]
            opened = {
                pair: share
                for wedge, *spreads, share in wedges
                if max(np.abs(stretch_of[x].gaps).max() for x in wedge) > math.hypot(*spreads) / 2
                for pair in wedge
            }
            for pair, share in opened.items():
                counted[pair] = min(counted.get(pair, 0) + share, 1)
            if wedges and not opened and abs(math.cos(encounter.angle)) > math.cos(PARALLEL):
                alongside.add((encounter.one, encounter.other))
        return meeting._replace(alongside=frozenset(alongside))

    meetings = [settled(x) if len(paired & set(x.waypoint.legs)) > 1 else x for x in meetings]
    return meetings, [
        x._replace(counted={pair: counted.get(pair, 0) for pair in map(frozenset, x.lanes)})
        for x in stretches
    ]


def _streams(encounter: Encounter, moves: Sequence[Movement]) -> list[tuple[Lane, Lane, float]]:
    """The pairs of lanes that its two streams sail on, and the share of their ships in it."""
    joining = dict.fromkeys((encounter.one.leaving, encounter.other.leaving), 0.0)
    for move in moves:
        joining[move.leaving] = joining.get(move.leaving, 0) + _ships(move)
    one, other = (
        {move.leaving: _ships(move) / (joining[move.leaving] or 1), move.arriving: move.share}
        for move in (encounter.one, encounter.other)
    )
    return [(a, b, one[a] * other[b]) for a, b in product(one, other)]


def _wedge(
    one: Lane, other: Lane, stretch_of: dict[Pair, Stretch], onward: dict[Lane, Lane]
) -> list[Pair]:
    """These two lanes and those next to them, as far as they keep half of the angle."""
    first = _slant(one, other)
    found, unseen = {frozenset((one, other))}, [(one, other)]
    while unseen:
        lanes = unseen.pop()
        for a, b in product(*(_neighbours(lane, onward) for lane in lanes)):
            pair = frozenset((a, b))
            if (
                pair in stretch_of
                and pair not in found
                and _slant(a, b) * first > first**2 / 2
                and _adjoin(stretch_of[frozenset(lanes)], stretch_of[pair])
            ):
                found.add(pair)
                unseen.append((a, b))
    return list(found)


def _neighbours(lane: Lane, onward: dict[Lane, Lane]) -> list[Lane]:
    """The lane, and those before and after it unless its route turns back there."""
    behind = onward.get(lane.opposite, lane.opposite).opposite
    return [x for x in (behind, lane, onward.get(lane, lane)) if x.angle_to(lane) < math.pi / 2]


def _adjoin(one: Stretch, other: Stretch) -> bool:
    """Whether one ends where the other begins, but for the notch that a turn leaves."""
    return any(
        math.dist(end, start) <= 1 + abs(gap) / 2
        for end, gap in zip(one.middle, one.gaps, strict=True)
        for start in other.middle
    )


def _slant(one: Lane, other: Lane) -> float:
    """The sine of the angle from one course to the other."""
    (a, b), (c, d) = one.heading, other.heading
    return float(a * d - b * c)


def _ships(move: Movement) -> float:
    return float(move.share * move.arriving.ships.count.sum())


def _spread(lane: Lane) -> float:
    """The standard deviation of its ships' offsets."""
    offsets, shares = lane.lateral.cells()
    return math.sqrt(shares @ (offsets - shares @ offsets) ** 2)
