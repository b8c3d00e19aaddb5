"""What a sweep finds, as tables of arrays. Shares are of one lane's blackouts on one sheet."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from omrat_drifting.starts import Segments
from omrat_framework.geometry import Flags, Floats, Ints, stack, take

_ROWS = 150_000


class Hits(NamedTuple):
    """The starts on a segment, and an obstacle that is the first hazard for some classes."""

    segment: Ints
    obstacle: Ints
    meeting: Ints  # as `Exposure` numbers them
    share: Floats  # that is within reach
    target: Floats  # the x at which the line enters the obstacle
    distance: Floats  # NaN, unless it is the same for all of the segment's starts
    spot: Ints  # the same for hits that end at the same place
    begin: Floats  # that place, on the obstacle's outline
    end: Floats
    inside: Flags  # whether the starts are inside the obstacle
    unrepaired: Floats  # the part of the share that is still adrift on getting there


class Anchorings(NamedTuple):
    """The starts on a segment, and water that is the first anchorage for some classes."""

    segment: Ints
    obstacle: Ints
    meeting: Ints
    share: Floats


class Holes(NamedTuple):
    """Shares that would reach an obstacle if nothing else were there."""

    line: Ints
    sheet: Ints
    lane: Ints
    obstacle: Ints
    share: Floats


class Found(NamedTuple):
    segments: Segments
    hits: Hits
    anchorings: Anchorings
    holes: Holes
    origin: Floats
    heading: Floats  # of each sheet

    def points(self, segment: Ints, x: Floats, aside: Floats | float = 0.0) -> Floats:
        """(n, 2): the places in the scenario's frame that lie at x on the lines of segments."""
        heading = (self.heading @ (1, 1j))[self.segments.sheet[segment]]
        place = heading * (x - 1j * (self.segments.y[segment] + aside)) + complex(*self.origin)
        return np.asarray(place.view(float).reshape(-1, 2))


def in_batches(casts: list[tuple[Found, Flags]]) -> Iterator[Found]:
    """What the casts found on the lines that their masks mark, in a few large tables.
    The list is emptied on the way, so that its memory is given back."""
    while casts:
        rows = np.cumsum([len(found.segments.line) for found, _ in casts])
        yield _joined([casts.pop(0) for _ in range(np.searchsorted(rows[:-1], _ROWS) + 1)])


def _joined(casts: Sequence[tuple[Found, Flags]]) -> Found:
    hits, anchorings, holes, segments, spots = [], [], [], 0, 0
    for found, final in casts:
        kept = final[found.segments.line]
        own = take(found.hits, np.flatnonzero(kept[found.hits.segment]))
        hits.append(own._replace(segment=own.segment + segments, spot=own.spot + spots))
        held = take(found.anchorings, np.flatnonzero(kept[found.anchorings.segment]))
        anchorings.append(held._replace(segment=held.segment + segments))
        holes.append(take(found.holes, np.flatnonzero(final[found.holes.line])))
        segments, spots = segments + len(kept), spots + own.spot.max(initial=0) + 1
    every = stack([found.segments for found, _ in casts])
    return Found(every, stack(hits), stack(anchorings), stack(holes), found.origin, found.heading)


def distinct(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys in rising order, and the place of each key among them."""
    if (largest := int(keys.max(initial=0))) > 4 * len(keys) + 10_000:
        # Digits of 16 bits are sorted by counting, which is faster than `np.unique`.
        digits = range(0, largest.bit_length(), 16)
        order = np.lexsort([(keys >> bits).astype(np.uint16) for bits in digits])
        new, place = np.diff(keys[order], prepend=-1) != 0, np.empty(len(keys), np.intp)
        place[order] = np.cumsum(new) - 1
        return keys[order[new]], place
    used = np.bincount(keys) > 0
    return np.flatnonzero(used), (np.cumsum(used) - 1)[keys]


def rows_of(keys: Ints) -> list[tuple[int, Ints]]:
    """Each of a few small keys, such as lanes, with the rows that have it."""
    order, sizes = np.argsort(keys.astype(np.uint16), kind="stable"), np.bincount(keys)
    used = np.flatnonzero(sizes)
    return list(zip(used.tolist(), np.split(order, np.cumsum(sizes[used])), strict=False))
