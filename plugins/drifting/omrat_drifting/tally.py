"""From what a sweep finds to candidates for each lane, obstacle and ship class."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from omrat_drifting.found import Found, distinct, rows_of
from omrat_drifting.quadrature import Cells, integrate
from omrat_drifting.rescue import Rescuing, batches
from omrat_drifting.spots import Marks, add_rows, marks_of
from omrat_drifting.sweep import Sweep
from omrat_drifting.working import Working, kind_of
from omrat_framework import Candidates, Detail, Spots
from omrat_framework.geometry import Floats, Ints, add_up, stack, take

Sums = tuple[Ints, Floats]  # obstacles, and for each a row of classes


class Tally:
    def __init__(self, sweep: Sweep, spots_by_class: bool) -> None:
        self._sweep, self._by_class, self._working = sweep, spots_by_class, Working(sweep)
        self._wrecked: dict[int, list[Sums]] = defaultdict(list)
        self._anchored: dict[int, list[Sums]] = defaultdict(list)
        self._marks: dict[int, list[Marks]] = defaultdict(list)

    def add(self, found: Found) -> None:
        sweep, (segments, hits, held, *_) = self._sweep, found
        exposure, rose = sweep.exposure, sweep.sheets.share[segments.sheet]
        obstacle, meeting, share = self._merged(
            held.obstacle, held.meeting, rose[held.segment] * held.share
        )
        for lane, rows in rows_of(exposure.parts(meeting)[1]):
            anchored = share[rows, None] * exposure.anchored_by_class(lane, meeting[rows])
            self._anchored[lane].append(add_rows(obstacle[rows], anchored))

        share = rose[hits.segment] * hits.unrepaired
        accidents = share * exposure.wrecked[hits.meeting]
        if sweep.rescues or self._by_class:
            accidents = self._add_by_class(found, rose)
        else:
            obstacle, meeting, share = self._merged(hits.obstacle, hits.meeting, share)
            for lane, rows in rows_of(exposure.parts(meeting)[1]):
                wrecked = share[rows, None] * exposure.wrecked_by_class(lane, meeting[rows])
                self._wrecked[lane].append(add_rows(obstacle[rows], wrecked))
        if not self._by_class:
            lanes, marks = marks_of(sweep, found, np.arange(len(accidents)), accidents)
            for lane, rows in rows_of(lanes):
                self._marks[lane].append(take(marks, rows))
        self._working.add(found, accidents)

    def _merged(self, obstacle: Ints, meeting: Ints, share: Floats) -> tuple[Ints, Ints, Floats]:
        """The shares added up for each obstacle and meeting, before classes multiply the work."""
        meetings, meeting = distinct(meeting)
        pairs, pair = distinct(meeting * (count := len(self._sweep.chart.depth)) + obstacle)
        return pairs % count, meetings[pairs // count], add_up(pair, share)

    def _add_by_class(self, found: Found, rose: Floats) -> Floats:
        """Add up hit by hit, as rescues and spots by class need. Returns each hit's accidents."""
        sweep, (segments, hits, *_) = self._sweep, found
        rescuing = sweep.rescuing(found, sweep.curves[0].speed)
        hit, x, share = np.arange(len(hits.share)), hits.target, hits.unrepaired
        if rescuing and len(hit):
            hit, x, share = self._cells(found, rescuing)
        share, accidents = share * rose[hits.segment[hit]], np.zeros(len(hits.share))
        order = np.argsort(hit, kind="stable")
        for lane, rows in rows_of(segments.lane[hits.segment[hit[order]]]):
            for some in batches(order[rows], sweep.fleet.size[lane]):
                meeting = hits.meeting[hit[some]]
                wrecked = share[some, None] * sweep.exposure.wrecked_by_class(lane, meeting)
                if rescuing:
                    wrecked *= rescuing.by_class(lane, hit[some], x[some])
                own, wrecked = add_rows(hit[some], wrecked)
                accidents[own] += wrecked.sum(axis=1)
                self._wrecked[lane].append(add_rows(hits.obstacle[own], wrecked))
                if self._by_class:
                    self._marks[lane].append(marks_of(sweep, found, own, wrecked)[1])
        return accidents

    def _cells(self, found: Found, rescuing: Rescuing) -> tuple[Ints, Floats, Floats]:
        """Cells in which the rescues are even: the hit, the middle, and the share unrepaired."""
        sweep, cells, shares = self._sweep, list[Cells](), []
        for each, final, unrepaired, _ in integrate(
            sweep.lanes.offsets, found, sweep.exposure, sweep.curves, rescuing
        ):
            cells.append(take(each, final))
            shares.append(unrepaired[0, final])
        hit, low, high, *_ = stack(cells)
        share = np.concatenate(shares)
        # In proportion to the hit's own figure, so that a rescue can only lower the result.
        scale = found.hits.unrepaired / np.maximum(add_up(hit, share), 1e-300)
        return hit, (low + high) / 2, share * scale[hit]

    def results(self) -> Iterator[Candidates | Detail]:
        obstacles = self._sweep.chart.obstacles
        for number, lane in enumerate(self._sweep.fleet.lanes):
            if self._marks[number]:
                marks = stack(self._marks[number])
                marks = take(marks, np.argsort(marks.obstacle, kind="stable"))
            for index, wrecked in _totals(self._wrecked[number]):
                own = slice(*np.searchsorted(marks.obstacle, (index, index + 1)))
                spots = Spots(marks.weight[own], marks.begin[own], marks.end[own])
                kind = kind_of(obstacles[index].layer)
                yield Candidates(kind, wrecked, lane, obstacle=obstacles[index], spots=spots)
            for index, anchored in _totals(self._anchored[number]):
                yield Candidates("anchoring", anchored, lane, obstacle=obstacles[index])
        yield from self._working.details()


def _totals(parts: list[Sums]) -> Iterator[tuple[int, Floats]]:
    if parts:
        obstacles, sums = add_rows(*map(np.concatenate, zip(*parts, strict=True)))
        some = sums.any(axis=1)
        yield from zip(obstacles[some].tolist(), sums[some], strict=True)
