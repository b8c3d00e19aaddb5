"""Ship-ship collisions: head-on, overtaking, crossing, merging and bend."""

import math
from collections.abc import Iterator
from typing import Literal

import attrs

from omrat_collision import equations
from omrat_collision.bends import find_bends
from omrat_collision.encounters import Meeting
from omrat_collision.stretches import Stretch, find_stretches, round_the_turns, side_by_side
from omrat_collision.wedges import counted_once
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

_SAME_POINT = 1.0  # metres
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
        "pedersen", help="The formula at waypoints. omrat_0_13 is OMRAT's old one, for comparison."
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


def units(scenario: Scenario, options: Options) -> list[Leg | Meeting | Stretch]:
    if options.crossing_formula == "omrat_0_13":
        warn(
            "The crossing formula omrat_0_13 is not a rate, and comes out several times too low",
            remedy="Use it only to compare with OMRAT 0.13. The totals at a junction still differ, "
            "because that program pairs the legs in another way.",
        )
    if not options.routes and any(leg.part_of for leg in scenario.legs):
        scenario = attrs.evolve(scenario, legs=[attrs.evolve(x, part_of="") for x in scenario.legs])
    meetings = list(_meetings(scenario, options))
    stretches = find_stretches(scenario.legs)
    if not options.side_by_side:
        for stretch in stretches:
            if max(map(abs, stretch.gaps)) <= _SAME_POINT < stretch.length:
                warn(
                    "Legs that lie on top of each other have no collisions between them",
                    f"legs {stretch.one.id} and {stretch.other.id}",
                    "Put their traffic on one leg, or set models.collision.side_by_side = true.",
                )
        stretches = []
    if stretches:
        meetings, stretches = counted_once(meetings, round_the_turns(stretches, scenario), scenario)
    return [*scenario.legs, *meetings, *stretches]


def _meetings(scenario: Scenario, options: Options) -> Iterator[Meeting]:
    bends: dict[Lane, float] = {}
    for route in scenario.routes:
        bends |= find_bends(route) if len(route.legs) > 1 else {}
    for waypoint in scenario.waypoints:
        turns = {
            move: bends.get(move.arriving, 0.0)
            for move in waypoint.movements
            if move.leaving == scenario.route_of(move.arriving.leg).after(move.arriving)
        }
        only_shape = len(waypoint.arriving) == len(turns) == 2 and not any(turns.values())
        if waypoint.is_crossing and not options.routes and _on_a_vertex(waypoint):
            warn(
                "Crossings that lie on the end of a leg are not counted",
                f"waypoint {waypoint.id}",
                "Set models.collision.routes = true, or make a junction with the step snap_legs.",
            )
        elif len(waypoint.arriving) > 1 and not only_shape:
            yield Meeting(waypoint, turns, options.side_by_side)


def _on_a_vertex(crossing: Waypoint) -> bool:
    return any(math.dist(x.end, crossing.position) <= _SAME_POINT for x in crossing.arriving)


def compute(options: Options, unit: Leg | Meeting | Stretch) -> Iterator[Candidates | Detail]:
    if isinstance(unit, Meeting):
        return _at_waypoint(unit, options)
    return _on_leg(unit) if isinstance(unit, Leg) else side_by_side(unit)


def _on_leg(leg: Leg) -> Iterator[Candidates]:
    lanes = [lane for lane in leg.lanes if lane.flow.has_traffic]
    if len(lanes) == 2:
        one, other = lanes
        touching = equations.touching(one.ships, one.lateral, other.ships, other.lateral.mirrored())
        count = equations.head_on(one.ships, other.ships, touching, leg.length)
        yield Candidates("head_on", count, one, other=other)
    for lane in lanes:
        touching = equations.touching(lane.ships, lane.lateral, lane.ships, lane.lateral)
        count = equations.overtaking(lane.ships, lane.ships, touching, leg.length)
        yield Candidates("overtaking", count, lane, other=lane)


def _at_waypoint(meeting: Meeting, options: Options) -> Iterator[Candidates | Detail]:
    waypoint = meeting.waypoint
    legacy = options.crossing_formula == "omrat_0_13"
    formula = equations.crossing_omrat_0_13 if legacy else equations.crossing
    if options.bend == "failed_turn":
        bends = meeting.failed_turns(options.failed_turn_share)
    else:
        bends = meeting.reverse_routes()
    least = math.radians(options.min_angle_deg)
    pairs: dict[tuple[str, Lane, Lane], dict[float, float]] = {}
    for kind, a, b, angle, share in (*meeting.crossings(), *bends):
        shares = pairs.setdefault((kind, a.arriving, b.arriving), {})
        theta = min(max(angle, least), math.pi - least)
        shares[theta] = shares.get(theta, 0.0) + share
    for (kind, one, other), shares in pairs.items():
        count = sum(share * formula(one.ships, other.ships, x) for x, share in shares.items())
        yield Candidates(kind, count, one, other=other, waypoint=waypoint)
    moves = waypoint.movements
    if any(move.estimated and move.arriving.flow.has_traffic for move in moves):
        warn(
            "Turning shares were estimated from the angles and the counts",
            f"waypoint {waypoint.id}",
            "Give them in the scenario if you know them.",
        )
    if moves:
        yield Detail(
            "turning_shares",
            {
                "waypoint": [waypoint.id] * len(moves),
                "from_leg": [move.arriving.leg.id for move in moves],
                "to_leg": [move.leaving.leg.id for move in moves],
                "share": [move.share for move in moves],
                "turn_deg": [math.degrees(meeting.turn(move)) for move in moves],
                "estimated": [move.estimated for move in moves],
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
