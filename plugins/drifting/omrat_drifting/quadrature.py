"""The mean of S(d / drift speed) (1 - R) over the starts of each hit."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from omrat_drifting.adrift import StillAdrift
from omrat_drifting.fleet import Exposure
from omrat_drifting.found import Found, Hits, distinct
from omrat_drifting.offsets import Offsets
from omrat_drifting.rescue import Rescuing
from omrat_drifting.starts import Segments
from omrat_framework.geometry import Flags, Floats, Ints, add_up, ranges, take

_HALVINGS = 16
_STEPS = np.array([[0.0], [1.0], [2.0]])
_NEGLIGIBLE = 3e-4  # doubt about one cell, as a part of all that ends at its spot


class Cells(NamedTuple):
    """Ranges of x on the segments of hits, with the share of blackouts in each half."""

    hit: Ints
    low: Floats
    high: Floats
    near_share: Floats
    far_share: Floats


def integrate(
    offsets: Offsets,
    found: Found,
    exposure: Exposure,
    curves: Sequence[StillAdrift],
    rescuing: Rescuing | None = None,
) -> Iterator[tuple[Cells, Flags, Floats, Floats | float]]:
    """Halve the hits' segments until each cell is even enough for all the repair curves.

    A cell's exact share times its exact mean chance is wrong only as far as both vary across it.
    Comparing its halves measures that: a small gap is corrected for, and a large one is split.

    Each round yields its cells, a mask of those that are final, the share of each that is not
    repaired (curves, cells), and the part of that which is not rescued.
    """
    segments, hits, blackouts = found.segments, found.hits, exposure.reaching[found.hits.meeting]
    cells, (spots, spot) = _first_cells(offsets, segments, hits), distinct(hits.spot)
    settled, obstacle = np.zeros((len(curves), len(spots))), np.zeros(len(spots), np.intp)
    obstacle[spot] = hits.obstacle
    for halvings_left in range(_HALVINGS, -1, -1):
        if not len(cells.hit):
            return
        near, far = np.swapaxes([_mean_chances(cells, hits, curve) for curve in curves], 0, 1)
        halves = cells.near_share * near + cells.far_share * far
        gap = (cells.near_share - cells.far_share) * (near - far) / 2
        unrepaired = np.maximum(halves + gap / 3, 0)
        left = rescuing.not_rescued(cells.hit, (cells.low + cells.high) / 2) if rescuing else 1.0

        own, weight = spot[cells.hit], blackouts[cells.hit]
        value = unrepaired * (weight * left)
        total = settled + [add_up(own, row, len(spots)) for row in value]
        whole = total[:, own] / weight
        allowed = np.maximum(np.where(near > 1.5 * far, 0.003, 0.05) * halves, _NEGLIGIBLE * whole)
        rough = (np.abs(gap) > allowed + 1e-18).any(axis=0)
        if rescuing:
            # Spots that are a mere speck of their obstacle's total are many, and even out.
            specks = 5e-3 * add_up(obstacle, total[0])[obstacle[own]]
            allowed = rescuing.doubt * (whole + specks / weight) + 1e-18
            rough |= _rescue_varies(cells, (unrepaired / allowed).max(axis=0), left, rescuing)
        rough &= halvings_left > 0
        yield cells, ~rough, unrepaired, left
        settled += [add_up(own, row * ~rough, len(spots)) for row in value]
        cells = _halved(offsets, segments, hits, take(cells, np.flatnonzero(rough)))


def _mean_chances(cells: Cells, hits: Hits, curve: StillAdrift) -> Floats:
    """(2, cells): the mean chance of no repair in the nearer half, and in the farther."""
    half = np.maximum((cells.high - cells.low) / 2, 1e-3)
    beyond = curve.integral(hits.target[cells.hit] - cells.high + _STEPS * half)
    chances = (beyond[:2] - beyond[1:]) / half
    fixed = np.flatnonzero(~np.isnan(hits.distance)[cells.hit])
    if len(fixed):
        chances[:, fixed] = curve.at(hits.distance[cells.hit[fixed]])
    return np.asarray(chances)


def _rescue_varies(cells: Cells, size: Floats, middle: Floats | float, rescuing: Rescuing) -> Flags:
    """A rescue's chance may jump, as when a tug is just in time, so look at both ends of each
    cell whose `size` is over the doubt allowed. A cell that counts for much is split even if they
    agree."""
    large, varies = np.flatnonzero(size > 1), np.zeros(len(size), bool)
    ends = [rescuing.not_rescued(cells.hit[large], x[large]) for x in (cells.low, cells.high)]
    left = np.array([*ends, np.asarray(middle)[large]])
    varies[large] = size[large] * np.maximum(np.ptp(left, axis=0), 0.04 * left.max(axis=0)) > 1
    return varies & (cells.high - cells.low > 0.1)


def _first_cells(offsets: Offsets, segments: Segments, hits: Hits) -> Cells:
    """Each segment is cut at the knots of its lane once, for all of its hits."""
    used, own = distinct(hits.segment)
    slope, intercept = segments.slope[used], segments.intercept[used]
    item, ends, halves = offsets.cut(
        *(slope * x[used] + intercept for x in (segments.begin, segments.end))
    )
    low, high = (ends - intercept[item]) / slope[item]
    shares = halves * segments.scale[used[item]]
    first = np.searchsorted(item, np.arange(len(used) + 1))
    hit, cell = ranges(first[own], first[own + 1])
    return Cells(hit, low[cell], high[cell], shares[0][cell], shares[1][cell])


def _halved(offsets: Offsets, segments: Segments, hits: Hits, cells: Cells) -> Cells:
    hit, middle = np.tile(cells.hit, 2), (cells.low + cells.high) / 2
    low, high, own = np.append(cells.low, middle), np.append(middle, cells.high), hits.segment[hit]
    ends = segments.slope[own] * [low, high] + segments.intercept[own]
    return Cells(hit, low, high, *offsets.halves(*ends) * segments.scale[own])
