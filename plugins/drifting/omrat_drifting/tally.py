"""From the hits of every direction to candidates for each obstacle and ship class."""

from collections.abc import Iterator, Sequence

import numpy as np

from omrat_drifting.fleet import Fleet
from omrat_drifting.sweep import Found, Marks
from omrat_framework import Candidates, Detail, Lane, Spots
from omrat_framework.geometry import Chart, Floats, Ints, stack


class Tally:
    def __init__(self, lane: Lane, chart: Chart) -> None:
        self._lane, self._chart = lane, chart
        self._sums: dict[int, Floats] = {}  # by obstacle: accidents and anchorings, for each class
        self._marks: list[Marks] = []
        self._details: list[Detail] = []

    def add(self, fleet: Fleet, found: Sequence[Found], bearing: float, rose_share: float) -> None:
        hits = stack([each[0] for each in found])
        marks = stack([each[1] for each in found])
        holes = stack([each[2] for each in found])
        count, levels = len(self._chart.obstacles), len(fleet.stops)
        hole = np.bincount(holes.obstacle, holes.share, count)
        met = (np.bincount(hits.obstacle, minlength=count) > 0) | (hole > 0)
        obstacles = np.flatnonzero(met)
        cell = (np.cumsum(met) - 1)[hits.obstacle] * levels + hits.before
        share, unrepaired = (
            np.bincount(cell, x, len(obstacles) * levels).reshape(-1, levels)
            for x in (hits.share, hits.unrepaired)
        )
        level = fleet.level[obstacles]
        at_risk = fleet.stops[level] * fleet.blackouts
        wrecked = rose_share * at_risk * (unrepaired @ fleet.adrift)
        anchored = rose_share * fleet.holds[level] * fleet.blackouts * (share @ fleet.too_deep)
        for index, sums in zip(
            obstacles.tolist(), np.stack([wrecked, anchored], axis=1), strict=True
        ):
            self._sums[index] = sums + self._sums.get(index, 0.0)
        self._marks.append(marks._replace(weight=rose_share * marks.weight))

        stages = [
            at_risk,
            at_risk * (share @ fleet.floats),
            at_risk * (share @ fleet.adrift),
            wrecked,
        ]
        base, reached, adrift, total = (stage.sum(axis=1) for stage in stages)
        some = np.flatnonzero(base * hole[obstacles])
        named = [self._chart.obstacles[index] for index in obstacles[some]]
        columns = {
            "kind": np.array([_kind(x.layer) for x in named], object),
            "leg": self._lane.leg.id,
            "direction": self._lane.direction,
            "bearing_deg": bearing,
            "obstacle_layer": np.array([x.layer for x in named], object),
            "obstacle": np.array([x.id for x in named], object),
            "blackouts": base[some],
            "rose_share": rose_share,
            "hole": hole[obstacles[some]],
            "effective_hole": _ratio(reached, base)[some],
            "not_anchored": _ratio(adrift, reached)[some],
            "not_repaired": _ratio(total, rose_share * adrift)[some],
            "candidates": total[some],
        }
        self._details.append(Detail("drifting_holes", columns))

    def results(self) -> Iterator[Candidates | Detail]:
        if not self._marks:
            return
        marks = stack(self._marks)
        order: Ints = np.argsort(marks.obstacle, kind="stable")
        bounds = np.searchsorted(marks.obstacle[order], np.arange(len(self._chart.obstacles) + 1))
        for index, (wrecked, anchored) in sorted(self._sums.items()):
            obstacle, own = self._chart.obstacles[index], order[bounds[index] : bounds[index + 1]]
            if wrecked.any():
                spots = Spots(marks.weight[own], marks.begin[own], marks.end[own])
                yield Candidates(
                    _kind(obstacle.layer), wrecked, self._lane, obstacle=obstacle, spots=spots
                )
            if anchored.any():
                yield Candidates("anchoring", anchored, self._lane, obstacle=obstacle)
        yield from self._details


def _kind(layer: str) -> str:
    return "drifting_allision" if layer == "structures" else "drifting_grounding"


def _ratio(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, np.nan)
