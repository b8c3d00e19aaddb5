"""Warnings about how the legs are drawn, and where their lanes begin and end."""

import math
from collections.abc import Sequence

from omrat_framework import Lane, Scenario, warn
from omrat_framework.geometry import Floats
from omrat_powered.equations import REAL_TURN
from omrat_powered.options import Options
from omrat_powered.shading import Sailed
from omrat_powered.tracks import followed

_TURNING_BACK = math.radians(135)
_FAR_TAIL = 1e-4  # of a lane's ships: so few lie over land beside any narrow channel


def report_slight_turns(scenario: Scenario, options: Options) -> None:
    for waypoint in scenario.waypoints if scenario.chart.obstacles else ():
        turns = [move.turn for move in waypoint.movements]
        if len(waypoint.arriving) != 2 or max(turns, default=math.pi) >= REAL_TURN:
            continue
        lane, following = waypoint.arriving[0], waypoint.arriving[1].opposite
        joined = scenario.route_of(lane.leg) is scenario.route_of(following.leg)
        if not (joined and followed(lane, following, options)):
            remedies = [] if joined else ["join the legs into a route with the step join_legs"]
            remedies += [] if options.routes else ["set models.powered.routes to true"]
            warn(
                "Waypoints that turn by less than 10 degrees count as turns to miss, "
                "and powered rays start afresh there",
                f"waypoint {waypoint.id}",
                f"Where ships hold their course, {', and '.join(remedies)}.",
            )


def report_lanes(passage: Sequence[Sailed], options: Options) -> None:
    first = passage[0]
    if first.starting_aground > _FAR_TAIL:
        outcome = "lose those ships uncounted" if options.cat1_skip_start else "hit it at once"
        warn(
            f"Lanes that start on a shoal or in a structure {outcome}",
            f"{first.track.lanes[0]} ({100 * first.starting_aground:.3g}% of its ships)",
            "Check the leg and its lateral distribution against the chart.",
        )
    for sailed in passage:
        if sailed.counted < 0.99:
            warn(
                "Ships outside max_width_m are left out of powered grounding and allision",
                f"{sailed.track.lane} ({100 * (1 - sailed.counted):.3g}% of its ships)",
                "Widen the limit, or remove it, to count them.",
            )


def report_berth(
    scenario: Scenario, passage: Sequence[Sailed], shares: Sequence[Floats], options: Options
) -> None:
    """Ask about a dead end with land ahead, if running on from it makes much of the risk."""
    last, lane = passage[-1], passage[-1].track.lane
    beyond, count = last.stops.past > 0, lane.ships.count
    blocked, overrunning = (x[beyond].sum(axis=0) @ count for x in (last.mass, shares[-1]))
    pairs = zip(passage, shares, strict=True)
    total = sum(share.sum(axis=0) @ x.track.lane.ships.count for x, share in pairs)
    serious = blocked > count.sum() / 2 and overrunning > max(count.sum() / 20, total / 4)
    if serious and options.reach(lane, None) is None and _dead_end(scenario, lane):
        warn(
            "Routes end just short of land or a structure, and ships count as running on into it",
            f"{lane} ({overrunning / total:.0%} of the powered hits of those ships)",
            "Is that end a berth? Then give the flow an overrun_m of 0 in the table of flows, or "
            'set models.powered.flows = [{ leg = "...", direction = "...", reach_m = 0 }].',
        )


def _dead_end(scenario: Scenario, lane: Lane) -> bool:
    route = scenario.route_of(lane.leg)
    return route.after(lane) is None and not any(
        lane.angle_to(other.opposite) < _TURNING_BACK
        for waypoint in scenario.waypoints
        if lane in waypoint.arriving and not waypoint.is_crossing
        for other in waypoint.arriving
    )
