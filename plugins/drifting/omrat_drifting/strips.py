"""The first strips of a scan: close together where the traffic or the chart changes quickly."""

from collections.abc import Callable

import numpy as np

from omrat_drifting.adrift import StillAdrift
from omrat_drifting.fleet import Fleet
from omrat_drifting.plan import Round
from omrat_drifting.starts import Starts
from omrat_framework.geometry import Flags, Floats, View, add_up, ranges

# For structures, shoals for all ships, shoals for some, and anchorages, so that none crowds out
# another. Specks of anchorage lie beside wide ones, and so matter little.
_EFFORTS = (1, 1, 0.5, 0.03)
_ACROSS_WIDE = 12  # strips across a wide structure
_HUDDLED_STEP = 16.0  # metres


def first_strips(
    view: View, starts: Starts, fleet: Fleet, adrift: StillAdrift, each: Round
) -> tuple[Floats, Callable[[Floats, Floats], Flags]]:
    """The edges of the strips, and a test for those that can find anything."""
    edges, (ahead, sides) = starts.even_edges(each.detailing.strips), view.boxes(each.counted)

    def wanted(low: Floats, high: Floats) -> Flags:
        return _overlap(low, high, sides) & _overlap(low, high, starts.sides())

    if not each.detailing.effort:
        marks = [_sides_in_sight(ahead, sides, starts), _across(view.boxes(each.wide)[1])]
        marks.append(_steps(view.boxes(each.huddled)[1], _HUDDLED_STEP))
        return np.concatenate([edges, *marks]), wanted

    edges = np.union1d(edges, starts.knots(each.detailing.effort))
    traffic = starts.crossings(edges[:-1], edges[1:])
    blackouts = fleet.blackouts.sum(axis=1)[traffic.lane] * traffic.share / traffic.width
    density = add_up(traffic.line + 1, blackouts, len(edges) + 1)
    first, last = np.full(len(density), 1e7), np.full(len(density), -1e7)
    np.minimum.at(first, traffic.line + 1, traffic.begin)
    np.maximum.at(last, traffic.line + 1, traffic.end)

    def remoteness(x: Floats, y: Floats) -> Floats:
        """Roughly how far ships drift to a point."""
        strip = np.searchsorted(edges, y)
        return np.where(x < first[strip], 1e6, np.abs(x - np.clip(x, *middle[:, strip])))

    def weight(x: Floats, y: Floats) -> Floats:
        return density[np.searchsorted(edges, y)] * adrift.roughly(remoteness(x, y))

    middle = np.array([0.7 * first + 0.3 * last, 0.3 * first + 0.7 * last])
    family = np.searchsorted([-1e300, fleet.draught.min(), fleet.draught.max()], view.depth)
    marks = [
        view.landmarks(edges, family == number, remoteness, effort * each.detailing.effort, weight)
        for number, effort in enumerate(_EFFORTS)
    ]
    return np.concatenate([edges, *marks]), wanted


def _sides_in_sight(ahead: Floats, sides: Floats, starts: Starts) -> Floats:
    """The sides of structures, less those that another structure hides from nearly all ships."""
    order = np.argsort(sides, axis=None)
    y, front = sides.ravel()[order], np.tile(ahead[0], 2)[order]
    traffic, last = starts.crossings(y, y, bulk=True), np.full(len(y), -np.inf)
    np.maximum.at(last, traffic.line, np.where(traffic.end > traffic.begin, traffic.end, -np.inf))
    other, side = ranges(np.searchsorted(y, sides[0], "right"), np.searchsorted(y, sides[1]))
    hides = (last[side] < ahead[0, other]) & (ahead[1, other] < front[side])
    return np.delete(y, side[hides])


def _across(sides: Floats) -> Floats:
    """Even steps across the ranges (2, n). They are powers of 2, so that ranges share them."""
    step = 2 ** np.round(np.log2(np.maximum((sides[1] - sides[0]) / _ACROSS_WIDE, 64)))
    return _steps(sides, step)


def _steps(sides: Floats, step: Floats | float) -> Floats:
    own, number = ranges(*np.ceil(sides / step).astype(np.intp))
    return np.unique(number * np.broadcast_to(step, sides.shape[1])[own])


def _overlap(low: Floats, high: Floats, sides: Floats) -> Flags:
    """Which strips overlap any of the ranges (2, n)."""
    begun, ended = np.sort(sides)
    return np.asarray(np.searchsorted(begun, high - 1e-7) > np.searchsorted(ended, low + 1e-7))
