"""Where on the obstacles' outlines the accidents lie."""

from typing import NamedTuple

import numpy as np
import shapely

from omrat_drifting.found import Found, distinct
from omrat_drifting.starts import share_of
from omrat_drifting.sweep import Sweep
from omrat_framework.geometry import Floats, Ints, add_up, ranges, stack

_SPACING = 100.0  # metres between the points that stand for starts inside an obstacle
_MOST_POINTS = 64
_FAINT = 1e-3  # of the mean hit of a lane on an obstacle
_ONE_STRETCH = 250.0  # metres: maps show a shorter outline whole
_GOLDEN = (5**0.5 - 1) / 2


class Marks(NamedTuple):
    obstacle: Ints
    weight: Floats  # with a column for each class, if those are asked for
    begin: Floats
    end: Floats


def add_rows(keys: Ints, values: Floats) -> tuple[Ints, Floats]:
    """The distinct keys, and the sum of the rows of `values` for each."""
    if values.ndim == 1:
        keys, row = distinct(keys)
        return keys, add_up(row, values)
    order = np.argsort(keys, kind="stable")
    first = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return keys[order[first]], np.add.reduceat(values[order], first)


def marks_of(sweep: Sweep, found: Found, hit: Ints, accidents: Floats) -> tuple[Ints, Marks]:
    """The accidents of some hits as marks, and the lane of each mark."""
    hits, lanes = found.hits, len(sweep.fleet.lanes)
    lane, obstacle = found.segments.lane[hits.segment[hit]], hits.obstacle[hit]
    total = accidents if accidents.ndim == 1 else accidents.sum(axis=1)
    # Starts inside count as hits at the line's way in if a map could not tell the difference.
    part = total / np.maximum(add_up(obstacle, total)[obstacle], 1e-300)
    inside = hits.inside[hit] & (part > 1e-7)
    met, own = distinct(obstacle[inside])
    outline = shapely.length([sweep.chart.obstacles[x].geometry for x in met])
    inside[inside] = outline[own] > _ONE_STRETCH

    # Most hits come from the far tails of lanes, and together would not show on a map.
    pair = distinct(obstacle * lanes + lane)[1]
    mean = add_up(pair, total) / np.bincount(pair)
    rest = np.flatnonzero(~inside & (total > _FAINT * mean[pair]))
    places, place = distinct(hits.spot[hit[rest]] * lanes + lane[rest])
    one = np.empty(len(places), np.intp)
    one[place] = hit[rest]
    weight = add_rows(place, accidents[rest])[1]
    struck = Marks(hits.obstacle[one], weight, hits.begin[one], hits.end[one])

    item, share, station = _inside(sweep, found, hit[inside], part[inside])
    weight = (accidents[inside][item].T * share).T
    aground = Marks(obstacle[inside][item], weight, station, station)
    return np.append(places % lanes, lane[inside][item]), stack([struck, aground])


def _inside(sweep: Sweep, found: Found, hit: Ints, part: Floats) -> tuple[Ints, Floats, Floats]:
    """A ship that starts inside an obstacle is booked at the nearest point of its outline.

    `part` is each hit's part of its obstacle's accidents. Returns points that stand for the
    starts: which of the hits each belongs to, its share of that hit, and its station.
    """
    segments, own = found.segments, found.hits.segment[hit]
    length = segments.end[own] - segments.begin[own]
    count = np.maximum(length / _SPACING, 1) * np.maximum(segments.width[own] / _SPACING, 1)
    count = np.ceil(np.minimum(count, np.minimum(2000 * part, _MOST_POINTS))).astype(np.intp)
    item, step = ranges(np.zeros_like(count), count)
    own, length = own[item], (length / count)[item]
    begin = segments.begin[own] + step * length
    share = share_of(sweep.lanes.offsets, segments, own, begin, begin + length) + 1e-300
    aside = ((0.5 + step * _GOLDEN) % 1 - 0.5) * segments.width[own]
    points = found.points(own, begin + length / 2, aside)
    # Points that lie close together share one search.
    obstacle = found.hits.obstacle[hit][item]
    cell = (points // (_SPACING / 4)).astype(np.int64) @ (2**20, 1)
    _, one, same, _ = np.unique_all(cell * len(sweep.chart.depth) + obstacle)
    stations = sweep.chart.nearest_stations(obstacle[one], points[one])
    return item, share / add_up(item, share)[item], stations[same]
