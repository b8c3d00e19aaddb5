"""Many check intervals at once, from one set of rays."""

from collections.abc import Iterator, Sequence

import numpy as np

from omrat_framework import Candidates, Lane, Scenario
from omrat_framework.geometry import add_up
from omrat_powered.options import Options
from omrat_powered.rays import cast_rays, unnoticed


def compute_many(
    scenario: Scenario, options: Options, unit: Lane, draws: Sequence[Options]
) -> Iterator[Candidates]:
    lane, ships = unit, unit.ships
    intervals, draw = np.unique_inverse([each.limits(lane)[0] for each in draws])
    draught = options.grounding_draught(ships)
    shares = {
        (x, n): np.zeros((len(intervals), len(ships)))
        for x in ("grounding", "allision")
        for n in (1, 2)
    }
    for classes, stops in cast_rays(lane, scenario.chart, options):
        past, stopped = stops.distance - lane.length, stops.stopped(draught)
        for index in np.flatnonzero(classes):
            for accident, own in (
                ("grounding", np.isfinite(stops.depth)),
                ("allision", np.isneginf(stops.depth)),
            ):
                shares[accident, 1][:, index] = stops.mass @ (stopped[:, index] & own & (past <= 0))
                rays = np.flatnonzero(stopped[:, index] & own & (past > 0) & (stops.mass > 0))
                mass, distance = stops.mass[rays], past[rays]
                if options.decay == "mean_distance":
                    obstacle = np.unique_inverse(stops.obstacle[rays])[1]
                    mass, distance = (
                        add_up(obstacle, mass),
                        add_up(obstacle, mass * distance) / add_up(obstacle, mass),
                    )
                shares[accident, 2][:, index] = (
                    unnoticed(distance, intervals[:, None] * ships.speed[index]) @ mass
                )
    for (accident, number), share in shares.items():
        yield Candidates(f"powered_{accident}_cat{number}", (share * ships.count)[draw], lane)
