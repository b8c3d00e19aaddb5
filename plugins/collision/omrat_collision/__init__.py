"""Ship-ship collisions: head-on, overtaking, crossing, merging and bend."""

import math
from collections.abc import Iterator
from typing import Literal

import attrs

from omrat_collision import encounters, equations
from omrat_framework import (
    AccidentModel,
    Candidates,
    Detail,
    Kind,
    Lane,
    Leg,
    Scenario,
    Waypoint,
    hookimpl,
    option,
    warn,
)
from omrat_framework.geometry import Floats

_SOURCE = "IALA default for IWRAP Mk2"
KINDS = (
    Kind("head_on", label="Head-on", causation=4.9e-5, source=_SOURCE, traffic_power=2),
    Kind("overtaking", causation=1.1e-4, source=_SOURCE, traffic_power=2),
    Kind("crossing", causation=1.3e-4, source=_SOURCE, traffic_power=2, at_waypoints=True),
    Kind(
        "merging",
        causation=1.3e-4,
        source=_SOURCE,
        traffic_power=2,
        at_waypoints=True,
        follows="crossing",
    ),
    Kind("bend", causation=1.3e-4, source=_SOURCE, traffic_power=2, at_waypoints=True),
)


@attrs.frozen
class Options:
    crossing_formula: Literal["pedersen", "omrat_0_13"] = option(
        "pedersen", help="The formula at waypoints. omrat_0_13 only reproduces older studies."
    )
    bend: Literal["failed_turn", "reverse_route"] = option(
        "failed_turn", help="Who meets at a bend: ships that miss the turn, or opposite routes."
    )
    failed_turn_share: float = option(
        0.01, help="The share of ships that do not turn at a bend.", minimum=0, maximum=1
    )
    routes: bool = option(
        True, help="Treat a route as one line. If off, each of its parts is a leg of its own."
    )
    side_by_side: bool = option(
        True, help="Let lanes of different legs that run side by side meet head-on and overtake."
    )
    min_angle_deg: float = option(
        10.0,
        help="Streams that meet nearer to parallel or opposite than this count as at this angle.",
        unit="degrees",
        minimum=0.1,
        maximum=90,
    )


def units(scenario: Scenario, options: Options) -> list[Leg | Waypoint]:
    if options.crossing_formula == "omrat_0_13":
        warn(
            "The crossing formula omrat_0_13 is not a rate, and comes out several times too low",
            remedy="Use it only to reproduce an older study.",
        )
    return [*scenario.legs, *(x for x in scenario.waypoints if len(x.arriving) > 1)]


def compute(options: Options, unit: Leg | Waypoint) -> Iterator[Candidates | Detail]:
    return _on_leg(unit) if isinstance(unit, Leg) else _at_waypoint(unit, options)


def _on_leg(leg: Leg) -> Iterator[Candidates]:
    lanes = [lane for lane in leg.lanes if lane.flow.has_traffic]
    if len(lanes) == 2:
        one, other = lanes
        count = equations.head_on(one.ships, one.lateral, other.ships, other.lateral, leg.length)
        yield Candidates("head_on", count, one, other=other)
    for lane in lanes:
        count = equations.overtaking(lane.ships, lane.lateral, leg.length)
        yield Candidates("overtaking", count, lane, other=lane)


def _at_waypoint(waypoint: Waypoint, options: Options) -> Iterator[Candidates | Detail]:
    legacy = options.crossing_formula == "omrat_0_13"
    formula = equations.crossing_omrat_0_13 if legacy else equations.crossing
    if options.bend == "failed_turn":
        bends = encounters.failed_turns(waypoint, options.failed_turn_share)
    else:
        bends = encounters.reverse_routes(waypoint)
    least = math.radians(options.min_angle_deg)
    sums: dict[tuple[str, Lane, Lane], Floats] = {}
    for kind, one, other, angle, share in (*encounters.crossings(waypoint), *bends):
        count = share * formula(one.ships, other.ships, min(max(angle, least), math.pi - least))
        sums[kind, one, other] = count + sums.get((kind, one, other), 0.0)
    for (kind, one, other), count in sums.items():
        yield Candidates(kind, count, one, other=other, waypoint=waypoint)
    for move in waypoint.movements:
        if move.estimated and move.arriving.flow.has_traffic:
            warn(
                "Turning shares were estimated from the angles and the counts",
                f"waypoint {waypoint.id}",
                "Give them in the scenario if you know them.",
            )
        yield Detail(
            "turning_shares",
            {
                "waypoint": waypoint.id,
                "from_leg": move.arriving.leg.id,
                "to_leg": move.leaving.leg.id,
                "share": move.share,
                "turn_deg": math.degrees(move.turn),
                "estimated": move.estimated,
            },
        )


@hookimpl
def omrat_accident_models() -> Iterator[AccidentModel]:
    yield AccidentModel(
        "collision",
        help="Collisions between ships on legs and at waypoints.",
        source="Pedersen (1995) and Friis-Hansen (2008), as OMRAT's documentation gives them",
        kinds=KINDS,
        options=Options,
        units=units,
        compute=compute,
        reads=("legs",),
    )
