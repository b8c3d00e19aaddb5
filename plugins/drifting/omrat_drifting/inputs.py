"""The figures behind the result, for reports and for models that build on this one."""

from collections.abc import Iterator

import numpy as np

from omrat_drifting import equations
from omrat_drifting.options import Options
from omrat_framework import HOUR, KNOT, Detail, Scenario


def inputs(scenario: Scenario, options: Options) -> Iterator[Detail]:
    bearings, shares = np.transpose([pair for pair in options.shares().items() if pair[1]])
    yield Detail("drifting_rose", {"bearing_deg": bearings, "share": shares})
    distance, speed = (
        options.reach_m * np.linspace(0, 1, 301) ** 2,
        options.drift_speed_knots * KNOT,
    )
    curve = {
        "hours": equations.time_adrift(distance, speed) / HOUR,
        "distance_m": distance,
        "not_repaired": equations.not_repaired(distance, speed, options.repair),
    }
    yield Detail("drifting_repair", curve)
    for lane in scenario.lanes:
        columns = {
            "leg": lane.leg.id,
            "direction": lane.direction,
            "ship_class": np.arange(len(lane.ships)),
            "blackouts": options.blackouts(lane),
            "grounding_draught_m": options.grounding_draught(lane.ships),
            "anchor_depth_m": options.anchor_depth_factor * lane.ships.draught,
        }
        yield Detail("drifting_blackouts", columns)
