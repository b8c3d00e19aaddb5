"""From where rays stop to candidates for each obstacle and ship class."""

from collections.abc import Iterator

import numpy as np

from omrat_framework import Candidates, Detail, Lane, Spots
from omrat_framework.geometry import Chart, Flags, Floats, take
from omrat_powered.options import Options
from omrat_powered.rays import Stops, unnoticed


class Tally:
    def __init__(self, lane: Lane, options: Options) -> None:
        self._lane, self._options = lane, options
        self._draught = options.grounding_draught(lane.ships)
        self._recovery = options.limits(lane)[0] * lane.ships.speed
        # By obstacle and category: mass, mass x distance and the share that hits, for each class.
        self._sums: dict[tuple[int, int], Floats] = {}
        self._spots: dict[tuple[int, int], list[Floats]] = {}

    def add(self, stops: Stops, classes: Flags) -> None:
        past = stops.distance - self._lane.length
        keys = 2 * stops.obstacle + ((past > 0) | np.isposinf(stops.depth))
        order = np.argsort(keys, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            obstacle, beyond = divmod(int(keys[rows[0]]), 2)
            part = take(stops, rows)
            distance = past[rows] if beyond else part.distance
            mass = part.mass[:, None] * (part.stopped(self._draught) & classes)
            hitting = mass * unnoticed(distance[:, None], self._recovery) if beyond else mass
            key = (obstacle, 1 + beyond)
            sums = np.array([mass.sum(axis=0), distance @ mass, hitting.sum(axis=0)])
            self._sums[key] = sums + self._sums.get(key, 0.0)
            weight = hitting @ self._lane.ships.count
            self._spots.setdefault(key, []).append(np.array([weight, part.begin, part.end]))

    def results(self, chart: Chart) -> Iterator[Candidates | Detail]:
        lane = self._lane
        for (index, category), (mass, moment, share) in sorted(self._sums.items()):
            some = np.flatnonzero(mass)
            distance = moment / np.where(mass > 0, mass, 1)
            kind = layer = name = ""
            if index < len(chart.obstacles):
                obstacle = chart.obstacles[index]
                layer, name = obstacle.layer, obstacle.id
                accident = "allision" if layer == "structures" else "grounding"
                kind = f"powered_{accident}_cat{category}"
                if category == 2 and self._options.decay == "mean_distance":
                    share = mass * unnoticed(distance, self._recovery)
                spots = Spots(*np.concatenate(self._spots[index, category], axis=1))
                yield Candidates(
                    kind, lane.ships.count * share, lane, obstacle=obstacle, spots=spots
                )
            yield Detail(
                "powered_shadows",
                {
                    "kind": kind or "miss",
                    "leg": lane.leg.id,
                    "direction": lane.direction,
                    "obstacle_layer": layer,
                    "obstacle": name,
                    "ship_class": some,
                    "draught_m": self._draught[some],
                    "mass": mass[some],
                    "mean_distance_m": distance[some] if kind else np.nan,
                    "candidates": (lane.ships.count * share)[some] if kind else 0.0,
                },
            )
