"""Ships that lose propulsion and drift: aground, into a structure, or until the anchor holds."""

from collections.abc import Iterator

import numpy as np
import shapely

from omrat_drifting.corridors import corridors
from omrat_drifting.options import Options
from omrat_drifting.samples import VARIES, compute_many
from omrat_drifting.sweep import sweep_leg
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
    Kind("drifting_grounding", causation=1, source=_SOURCE, traffic_power=1, adjustable=False),
    Kind("drifting_allision", causation=1, source=_SOURCE, traffic_power=1, adjustable=False),
    Kind(
        "anchoring", causation=1, source=_SOURCE, traffic_power=1, adjustable=False, accident=False
    ),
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
    weights = [weight for weight in options.rose.values() if weight]
    if len(set(weights)) > 1 and all(abs(sum(weights) / whole - 1) > 0.03 for whole in (1, 100)):
        bearing, share = max(options.shares().items(), key=lambda pair: pair[1])
        warn(
            f"The rose adds up to {sum(weights):g}, and was scaled: "
            f"{share:.0%} of ships drift towards {bearing:g} degrees",
            remedy="Give all its weights as shares, or all in percent.",
        )
    types = Selection(ship_types=tuple(options.blackout_by_ship_type))
    types.report_misses(scenario, "models.drifting.blackout_by_ship_type")
    return [*dict.fromkeys(lane.leg for lane in scenario.lanes), None]


def compute(
    scenario: Scenario, options: Options, unit: Leg | None, details: frozenset[str]
) -> Iterator[Candidates | Detail]:
    if unit is None:
        yield from _inputs(scenario, options)
        return
    tallies = {lane: Tally(lane, scenario.chart) for lane in unit.lanes}
    for bearing, share, fleet, found in sweep_leg(scenario, options, unit):
        tallies[fleet.lane].add(fleet, found, bearing, share)
    for tally in tallies.values():
        yield from tally.results()
    if options.corridors or "drifting_corridors" in details:
        yield corridors(scenario, options, unit)


def _inputs(scenario: Scenario, options: Options) -> Iterator[Detail]:
    """The figures behind the result, for reports and for models that build on this one."""
    bearings, shares = np.transpose([pair for pair in options.shares().items() if pair[1]])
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


@hookimpl
def omrat_accident_models() -> Iterator[AccidentModel]:
    yield AccidentModel(
        "drifting",
        help="Ships that lose propulsion, and ground, strike a structure or anchor.",
        source="The IWRAP method, as OMRAT's documentation gives it",
        kinds=KINDS,
        compute_many=compute_many,
        varies=VARIES,
        options=Options,
        units=units,
        compute=compute,
        reads=("legs", "depths", "structures", "features"),
    )
