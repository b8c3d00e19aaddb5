"""The lines that area traffic drifts along, and what lies on them.

For each direction, parallel lines cut the areas into strips. Along a line the starts are
integrated exactly, and across the lines every small obstacle gets a strip of its own.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely

from omrat_area.options import Drifting, Options
from omrat_area.strips import Outlines, strips
from omrat_framework import AreaTraffic, DepthArea, Scenario
from omrat_framework.geometry import Chart, Flags, Floats, Ints, View, Window, ranges, stack, take

_LENGTHS = 5  # of ships, followed exactly with `hull`
_WORK = 4e6  # crossings of lines with outlines, roughly
_MOST_LINES = 3000  # in one direction
_EVEN_LINES = 8000  # across an area in all directions together, besides those for obstacles
_AT_ONCE = 1000  # lines, which bounds the memory that a scan needs
_GOLDEN = (math.sqrt(5) - 1) / 2


class Paths(NamedTuple):
    """Strips of starting points, each with an obstacle that is shallower than all before it."""

    area: Ints
    size: Ints  # the number of the size of ship that it is for
    width: Floats  # times the share of the rose
    near: Floats  # the least distance to the obstacle
    far: Floats  # the greatest
    inside: Floats  # the length of the strip, if it lies in the obstacle. Then both distances are 0
    obstacle: Ints
    before: Floats  # the shallowest water on the way
    station: Floats  # of the hit, on the obstacle's outline
    place: Floats  # (paths, 2): of the hit


class _Size(NamedTuple):
    """Ships that meet the same structures."""

    length: float  # 0 without `hull`
    in_the_way: Flags  # of the chart's obstacles
    weights: Floats  # of this size in each class of each area, all in a row


def paths(
    scenario: Scenario, options: Options, drifting: Drifting
) -> Iterator[tuple[AreaTraffic, Paths, Floats]]:
    """Each area that has hazards in reach, with its paths, and the weight of each size of ship in
    each of its classes, as (sizes, classes)."""
    areas = [area for area in scenario.area_traffic if len(area.ships)]
    if not (areas and scenario.chart.obstacles):
        return
    sizes = list(_sizes(scenario.chart, areas, drifting))
    first = np.cumsum([0, *(len(area.ships) for area in areas)])
    # From a small area, an obstacle lies in a narrow range of bearings.
    breadth = math.sqrt(shapely.area([area.geometry for area in areas]).sum())
    directions = drifting.directions(min(max(breadth / 400, 1.0), 7.5))
    vertices = shapely.get_num_coordinates([x.geometry for x in scenario.chart.obstacles]).sum()
    crossings = math.sqrt(len(areas)) + math.sqrt(vertices) / 4 + 10
    lines = options.effort * min(_WORK / crossings / len(directions) / len(sizes), _MOST_LINES)
    even = min(lines / 3, options.effort * _EVEN_LINES / len(directions))

    found: list[Paths] = []
    for number, size in enumerate(sizes):
        members = np.flatnonzero(np.add.reduceat(size.weights, first[:-1]))
        sweep = _Sweep(scenario.chart, [areas[index] for index in members], size, drifting)
        for turn, (bearing, share) in enumerate(directions):
            phase = (turn + number / len(sizes)) * _GOLDEN % 1
            for x in sweep.along(scenario.frame.heading(bearing), even, int(lines / 3), phase):
                found.append(
                    x._replace(area=members[x.area], size=x.size + number, width=x.width * share)
                )
    if found:
        every, weights = stack(found), np.array([size.weights for size in sizes])
        found.clear()
        for index, rows in rows_of(every.area):
            yield areas[index], take(every, rows), weights[:, first[index] : first[index + 1]]


def rows_of(labels: Ints) -> Iterator[tuple[int, Ints]]:
    """Each label, with the rows that have it."""
    order = np.argsort(labels, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else ():
        yield int(labels[rows[0]]), rows


def _sizes(chart: Chart, areas: Sequence[AreaTraffic], drifting: Drifting) -> Iterator[_Size]:
    """Where there are many lengths, a class is shared between the two nearest of a few."""
    waters = shapely.box(*shapely.total_bounds([area.geometry for area in areas]))
    in_reach = shapely.dwithin(
        [x.geometry for x in chart.obstacles], waters, drifting.reach_m + 1000
    )
    own = np.concatenate([area.ships.length for area in areas])
    heights = np.concatenate([area.ships.air_draught for area in areas])
    for classes, in_the_way in chart.by_clearance(heights, in_reach):
        widened = drifting.hull and np.isneginf(chart.depth[:-1][in_the_way]).any()
        lengths = np.unique(own[classes] * widened)
        if len(lengths) > _LENGTHS:
            lengths = np.geomspace(lengths[0], lengths[-1], _LENGTHS)
        place = np.interp(own, lengths, np.arange(len(lengths)))
        for number, length in enumerate(lengths):
            weights = np.maximum(1 - np.abs(place - number), 0) * classes
            if weights.any():
                yield _Size(length, in_the_way, weights)


class _Sweep:
    """Some areas, and the chart as their ships of one size meet it."""

    def __init__(
        self, chart: Chart, areas: Sequence[AreaTraffic], size: _Size, drifting: Drifting
    ) -> None:
        self._chart, self._reach, self._widen = chart, drifting.reach_m, size.length / 2
        self._areas = Chart(DepthArea(area.id, area.geometry, 0) for area in areas)
        self._waters = Outlines([area.geometry for area in areas])
        draughts = [drifting.grounding_draught(area.ships) for area in areas]
        self._least, self._most = np.array([(x.min(), x.max()) for x in draughts]).T
        anchor_depth = drifting.anchor_depth_factor * max(x.ships.draught.max() for x in areas)
        self._hazards = size.in_the_way & (chart.depth[:-1] <= self._most.max())
        self._relevant = self._hazards | (size.in_the_way & (chart.depth[:-1] < anchor_depth))
        self._structures, self._shoals = (
            Outlines([x.geometry for x in compress(chart.obstacles, self._hazards & chosen)])
            for chosen in (np.isneginf(chart.depth[:-1]), np.isfinite(chart.depth[:-1]))
        )

    def along(self, heading: Floats, even: float, spare: int, phase: float) -> Iterator[Paths]:
        """The paths in one direction. The other arguments are those of `strips`."""
        window = Window(self._waters.corners[0], heading, (0, 0), (0, 0))
        x, y = window.turned(self._waters.corners).T
        window = window._replace(
            ahead=(x.min() - 1, x.max() + self._reach), abeam=(y.min(), y.max())
        )
        if not (self._hazards & self._chart.near(window, self._widen)).any():
            return
        areas, view = (
            self._areas.view(window),
            self._chart.view(window, self._relevant, self._widen),
        )
        sides = self._waters.sides(window)
        outlines = [self._structures.sides(window, self._widen), sides, self._shoals.sides(window)]
        low, high = strips(sides, outlines, even, spare, phase)
        for first in range(0, len(low), _AT_ONCE):
            yield self._scan(
                window, areas, view, low[first : first + _AT_ONCE], high[first : first + _AT_ONCE]
            )

    def _scan(self, window: Window, areas: View, view: View, low: Floats, high: Floats) -> Paths:
        middle, depth = (low + high) / 2, self._chart.depth
        spans, profile = areas.scan(middle).spans, view.scan(middle)

        # Cut each area's stretch of a line where the depth changes.
        pitch = window.ahead[1] - window.ahead[0] + 1
        key = profile.line * pitch + profile.begin
        span, piece = ranges(
            np.searchsorted(key, spans.line * pitch + spans.begin, "right") - 1,
            np.searchsorted(key, spans.line * pitch + spans.end),
        )
        begin = np.maximum(spans.begin[span], profile.begin[piece])
        end = np.minimum(spans.end[span], profile.end[piece])

        hits = profile.hits(np.unique(piece))
        hits = take(hits, np.flatnonzero(depth[hits.obstacle] <= self._most.max()))
        hits = take(hits, np.argsort(hits.start, kind="stable"))
        cut, hit = ranges(*(np.searchsorted(hits.start, piece + n) for n in (0, 1)))
        area, target = spans.obstacle[span[cut]], profile.begin[hits.piece[hit]]
        possible = (depth[hits.obstacle[hit]] <= self._most[area]) & (
            target - end[cut] < self._reach
        )
        possible &= depth[hits.before[hit]] > self._least[area]
        cut, hit, area, target = (x[possible] for x in (cut, hit, area, target))

        begin, end, line = begin[cut], end[cut], profile.line[piece[cut]]
        inside = hits.piece[hit] == piece[cut]
        stations = np.mean(profile.stations(hits.piece[hit], low[line], high[line]), axis=0)
        turned = np.column_stack([np.where(inside, (begin + end) / 2, target), middle[line]])
        return Paths(
            area=area,
            size=np.zeros(len(area), np.int16),
            width=(high - low)[line],
            near=np.maximum(target - end, 0),
            far=np.clip(target - begin, 0, self._reach),
            inside=np.maximum(end - begin, 0) * inside,
            obstacle=hits.obstacle[hit],
            before=depth[hits.before[hit]],
            station=stations,
            place=turned @ window.axes + window.origin,
        )
