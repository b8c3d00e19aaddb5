"""Area traffic that loses propulsion, and drifts aground or into a structure."""

from collections.abc import Iterator

import numpy as np
import shapely

from omrat_area import equations
from omrat_area.exposure import Exposure, StillAdrift, exposures, kind_of
from omrat_area.options import Drifting, Options
from omrat_area.paths import rows_of
from omrat_framework import Candidates, Rescues, Scenario, Spots, warn

_ONE_STRETCH = 250.0  # metres: maps show a shorter outline whole


def candidates(
    scenario: Scenario, options: Options, drifting: Drifting, rescues: Rescues, spots_by_class: bool
) -> Iterator[Candidates]:
    outlines = shapely.length([obstacle.geometry for obstacle in scenario.chart.obstacles])
    adrift = StillAdrift.of(drifting)
    for exposure in exposures(scenario, options, drifting, adrift, rescues):
        area, paths = exposure.area, exposure.paths
        rates = np.array(list(map(drifting.rate, area.ships.type, area.ships.group)))
        length = adrift.integral(paths.near, paths.far)
        if not options.skip_start:
            length += paths.inside * adrift.at_once
            _report_starts(exposure)
        per_year = (
            equations.blackouts(area.density, rates)
            * exposure.width
            * length[:, None]
            * equations.not_anchored(exposure.tried_anchor, drifting.anchor_probability)
            * exposure.not_rescued(rescues, drifting.drift_speed_knots)
        )
        weight = per_year.sum(axis=1)
        some = np.flatnonzero(weight)
        for index, rows in rows_of(paths.obstacle[some]):
            obstacle, own = scenario.chart.obstacles[index], some[rows]
            spots = None
            if spots_by_class or outlines[index] > _ONE_STRETCH:
                spots = Spots(per_year[own] if spots_by_class else weight[own], paths.station[own])
            kind = kind_of(obstacle.layer == "structures")
            yield Candidates(kind, per_year[own].sum(axis=0), area, obstacle=obstacle, spots=spots)


def _report_starts(exposure: Exposure) -> None:
    area = exposure.area
    aground = exposure.paths.inside @ exposure.width @ area.density
    if aground > 0.01 * area.ships.count.sum():
        warn(
            "Area traffic lies on shoals or in structures, where a blackout is an accident at once",
            f"{area} ({min(aground / area.ships.count.sum(), 1):.0%} of its ships)",
            "Draw the areas in water that their ships can sail, or set models.area.skip_start to "
            "true to leave those blackouts out.",
        )
