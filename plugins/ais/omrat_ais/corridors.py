"""From one ship's track to the middle and the width of the traffic that sails along with it.

This is a principal curve: the line is moved to the mean of the tracks beside it, again and again.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree

from omrat_ais.motion import dot, starboard
from omrat_ais.trips import Points
from omrat_framework.geometry import Flags, Floats, Ints, add_up, take

_ALIGNED = math.cos(math.radians(25))
_DEVIATIONS = 4.4  # so that the width holds 99.6% of one normal lane, and of two side by side
_ROUNDS = 3
_LOOK = 1.25  # times the half width, within which tracks are weighed
_FURTHER = 6  # stations
_WIDEST = 8000.0  # metres, half of it


class Beside(NamedTuple):
    """Points, as seen from a line."""

    point: Ints
    station: Ints  # the nearest point of the line
    offset: Floats
    cosine: Floats  # of the angle between the ship's course and the line


class Corridor(NamedTuple):
    """At stations that are evenly spaced along its middle."""

    middle: Floats  # (n, 2)
    half: Floats  # of the width
    passages: Floats
    parted: Floats  # how far each direction keeps to its own side of the middle


def evenly(line: Floats, spacing: float, *values: Floats) -> list[Floats]:
    """Points `spacing` apart along a line, and the values of its vertices there."""
    along = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    marks = np.linspace(0, along[-1], max(round(along[-1] / spacing), 1) + 1)
    x, y, *rest = (np.interp(marks, along, each) for each in (*line.T, *values))
    return [np.column_stack([x, y]), *rest]


def beside(points: Points, among: Flags, line: Floats, reach: float) -> Beside:
    """Those of some points that are abreast of a line of close stations, and within reach."""
    # Each square of a grid is given its nearest station, which is far quicker than each point.
    low, high = line.min(axis=0) - reach, line.max(axis=0) + reach
    x, y = points.place[:, 0], points.place[:, 1]
    index = np.flatnonzero(among & (x > low[0]) & (x < high[0]) & (y > low[1]) & (y < high[1]))
    side = max(math.dist(*line[:2]) / 2, float((high - low).max()) / 2000)
    shape = ((high - low) / side).astype(np.intp) + 1
    column, row = ((points.place[index] - low) / side).astype(np.intp).T
    square, nearest = column * shape[1] + row, np.zeros(shape.prod(), np.int32)
    nearest[square] = 1
    used = np.flatnonzero(nearest)
    centres = low + side * (np.column_stack(np.divmod(used, shape[1])) + 0.5)
    nearest[used] = KDTree(line).query(centres, distance_upper_bound=reach)[1]
    station = nearest[square]
    index, station = index[station < len(line)], station[station < len(line)].astype(np.intp)
    heading, apart = _headings(line)[station], points.place[index] - line[station]
    found = Beside(index, station, starboard(apart, heading), dot(points.course[index], heading))
    at_end = (station == 0) | (station == len(line) - 1)
    return take(found, ~at_end | (np.abs(dot(apart, heading)) <= math.dist(*line[:2]) / 2))


def runs(points: Points, index: Ints) -> Ints:
    """For some points in their order, the number of the nearly unbroken run that each is in."""
    new = (np.diff(index, prepend=0) > 4) | (np.diff(points.trip[index], prepend=-1) != 0)
    return np.cumsum(new, dtype=np.intp) - 1


def usual_gap(half: Floats | float, passages: Floats, parted: Floats, spacing: float) -> Floats:
    """How far from a corridor's middle the nearest track may be, unless something is in the way."""
    return np.asarray(spacing + parted + half * np.minimum(5 / (passages + 1), 1))


def _headings(line: Floats) -> Floats:
    steps = np.gradient(line, axis=0)
    return np.asarray(steps / np.maximum(np.hypot(*steps.T), 1e-9)[:, None])


def _smoothed(line: Floats, stations: float) -> Floats:
    """Mirrored through its ends, so that they stay where they are."""
    pad = int(4 * stations) + 1
    longer = np.pad(line, ((pad, pad), (0, 0)), "reflect", reflect_type="odd")
    return np.asarray(gaussian_filter1d(longer, stations, axis=0)[pad:-pad])


def corridor_along(
    track: Floats, points: Points, free: Flags, spacing: float, fewest: int
) -> Corridor:
    """The corridor of the `free` points that follow a track."""
    # The traffic may go a little further than this one ship was heard.
    smooth = _smoothed(track, 1.5)
    beyond = _headings(smooth)[[0, -1]] * [[-_FURTHER], [_FURTHER]] * spacing
    (line,) = evenly(np.vstack([smooth[0] + beyond[0], smooth, smooth[-1] + beyond[1]]), spacing)
    widest = max(min(len(line) * spacing / 5, _WIDEST), spacing)
    half = np.full(len(line), min(2 * spacing, widest))
    for number in range(_ROUNDS):
        reach = (6 if number == 1 else 3) * half.max() + 5 * spacing
        seen = beside(points, free, line, min(reach, 2 * widest))
        seen = take(seen, np.abs(seen.cosine) > _ALIGNED)
        apart = _opposite_lane(seen, half) if number == 1 else 0.0
        centre, half = np.full(len(line), apart / 2), half + abs(apart) / 2
        for _ in range(4):
            scale = max(float(np.median(half)) / spacing, 2)  # stations in half a width
            inside = np.abs(seen.offset - centre[seen.station]) <= _LOOK * half[seen.station]
            centre, wanted, passages = _across(take(seen, inside), points, len(line), scale, fewest)
            # Where too few ships are seen, the traffic may just be sparse, so look further.
            sparse = np.median(passages) < fewest and number < _ROUNDS - 1
            half = np.clip(2 * half if sparse else wanted, spacing / 2, widest)
        seen = take(seen, inside)
        side = (seen.offset - centre[seen.station]) * np.sign(seen.cosine)
        sums, counts = (
            gaussian_filter1d(add_up(seen.station, x, len(line)), scale) for x in (side, None)
        )
        moved = line + centre[:, None] * _headings(line)[:, ::-1] * (1, -1)
        line, half, passages, parted = evenly(
            _smoothed(moved, scale / 4), spacing, half, passages, np.abs(sums) / (counts + 1e-9)
        )
    # Where the line doubles back within its own width, it follows no traffic.
    at, headings = np.arange(len(line)), _headings(line)
    before, after = (np.clip(at + x * half / spacing, 0, at[-1]).astype(np.intp) for x in (-1, 1))
    return Corridor(line, half, passages * (dot(headings[before], headings[after]) > 0), parted)


def _across(
    seen: Beside, points: Points, stations: int, scale: float, fewest: int
) -> tuple[Floats, Floats, Floats]:
    """At each station: the traffic's mean offset, half its width, and its number of ships."""
    # Ships that stay with the line for long count most, and those that cut it hardly.
    run = runs(points, seen.point)
    weight = np.minimum(np.bincount(run)[run] / min(0.6 * stations, 8 * scale), 1) ** 2

    def total(values: Floats | float, over: float) -> Floats:
        sums = add_up(seen.station, weight * values, stations)
        return np.asarray(gaussian_filter1d(sums, over, mode="reflect"))

    passages, many = total(1, scale / 2), np.maximum(total(1, 2 * scale), 1e-9)
    centre = total(seen.offset, scale / 2) / np.maximum(passages, fewest / 2)
    distance = np.abs(seen.offset - centre[seen.station])
    usual = total(distance, 2 * scale) / many
    scatter = total(np.abs(distance - usual[seen.station]), 2 * scale) / many
    # The count is smoothed less where it falls off, to show where the traffic ends.
    return centre, usual + _DEVIATIONS * scatter, np.minimum(passages, 3 * total(1, 0.7))


def _opposite_lane(seen: Beside, half: Floats) -> float:
    """If a corridor is one-way, the offset of the lane beside it that leads back. Otherwise 0."""
    own = seen.cosine[np.abs(seen.offset) <= half[seen.station]]
    back = seen.offset[seen.cosine * own.sum() < 0]
    if not len(own) or abs(own.mean()) < 0.7 or len(back) < len(own) / 3:
        return 0.0
    low, middle, high = np.quantile(back, [0.2, 0.5, 0.8])
    return float(middle) if high - low < 2 * np.median(half) > abs(middle) / 3 else 0.0
