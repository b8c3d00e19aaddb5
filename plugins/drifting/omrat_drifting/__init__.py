"""Ships that lose propulsion and drift: aground, into a structure, or until the anchor holds."""

from collections.abc import Iterator

import numpy as np
import shapely

from omrat_drifting.fleet import Fleet
from omrat_drifting.options import Options
from omrat_drifting.repair import StillAdrift
from omrat_drifting.sweep import Sweep
from omrat_drifting.tally import Tally
from omrat_framework import (
    HOUR,
    KNOT,
    AccidentModel,
    Candidates,
    Detail,
    Kind,
    Leg,
    Scenario,
    Selection,
    hookimpl,
    warn,
)

_SOURCE = "Repair and anchoring are in the model, so none applies"
KINDS = (
    Kind("drifting_grounding", causation=1, source=_SOURCE, adjustable=False),
    Kind("drifting_allision", causation=1, source=_SOURCE, adjustable=False),
    Kind("anchoring", causation=1, source=_SOURCE, adjustable=False, accident=False),
)


def units(scenario: Scenario, options: Options) -> list[Leg | None]:
    options.report(scenario)
    for leg in scenario.legs if scenario.coverage else ():
        edge = shapely.distance(
            shapely.boundary(scenario.coverage), shapely.LineString([leg.start, leg.end])
        )
        if edge < options.reach_m:
            warn(
                "Ships can drift beyond the chart, where no data reads as deep water",
                f"leg {leg.id} (after {edge / 1000:.1f} km)",
                "Add a wider chart, unless land closes the way.",
            )
    types = Selection(ship_types=tuple(options.blackout_by_ship_type))
    types.report_misses(scenario, "models.drifting.blackout_by_ship_type")
    return [*dict.fromkeys(lane.leg for lane in scenario.lanes), None]


def compute(
    scenario: Scenario, options: Options, unit: Leg | None
) -> Iterator[Candidates | Detail]:
    return _inputs(scenario, options) if unit is None else _drift(scenario, options, unit)


def _inputs(scenario: Scenario, options: Options) -> Iterator[Detail]:
    """The figures behind the result, for reports and for models that build on this one."""
    bearings, shares = np.transpose(options.directions())
    yield Detail("drifting_rose", {"bearing_deg": bearings, "share": shares})
    distance = options.reach_m * np.linspace(0, 1, 301) ** 2
    hours = distance / (options.drift_speed_knots * KNOT * HOUR)
    chance = options.repair.longer_than(hours)
    yield Detail(
        "drifting_repair", {"hours": hours, "distance_m": distance, "not_repaired": chance}
    )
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


def _drift(scenario: Scenario, options: Options, leg: Leg) -> Iterator[Candidates | Detail]:
    chart = scenario.chart
    lanes = [lane for lane in leg.lanes if lane.flow.has_traffic]
    tallies = {lane: Tally(lane, chart) for lane in lanes}
    adrift = StillAdrift(options.repair, options.drift_speed_knots * KNOT, options.reach_m)
    everyone = [Fleet(lane, np.ones(len(lane.ships), bool), chart.depth, options) for lane in lanes]
    known = np.zeros(3)
    for bearing, share in options.directions():
        sweep = Sweep(
            everyone, scenario.frame.heading(bearing), adrift, options, known / max(share, 1 / 8)
        )
        for fleet, found in sweep.run(chart):
            tallies[fleet.lane].add(fleet, found, bearing, share)
        known += share * sweep.totals
    for tally in tallies.values():
        yield from tally.results()


@hookimpl
def omrat_accident_models() -> Iterator[AccidentModel]:
    yield AccidentModel(
        "drifting",
        help="Ships that lose propulsion, and ground, strike a structure or anchor.",
        kinds=KINDS,
        options=Options,
        units=units,
        compute=compute,
        reads=("legs", "depths", "structures", "features"),
    )
