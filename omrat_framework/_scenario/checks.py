"""What is wrong or doubtful in a scenario that is about to be run."""

import math

import numpy as np

from omrat_framework._base.errors import InputError
from omrat_framework._base.notices import warn
from omrat_framework._base.units import KNOT
from omrat_framework._base.weights import check_weights
from omrat_framework._scenario.chart_checks import check_chart
from omrat_framework._scenario.joint_checks import check_joints
from omrat_framework._scenario.legs import SAME_POINT, Lane
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.waypoints import Waypoint

_FASTEST = 60 * KNOT
_NARROWEST = 10.0  # metres, from tail to tail


def check_scenario(scenario: Scenario) -> None:
    frame = scenario.frame
    frame.check_scale(frame.to_lonlat([waypoint.position for waypoint in scenario.waypoints]))
    for leg in scenario.legs:
        sailed = leg.forward.has_traffic or leg.reverse.has_traffic
        if leg.closed and sailed:
            raise InputError(
                "it is marked closed, but has ships",
                "Unmark it, remove its traffic, or move that with the step close_leg.",
                place=f"leg {leg.id}",
            )
        if not (leg.closed or sailed):
            warn("Legs with no traffic have no accidents", f"leg {leg.id}")
    for lane in scenario.lanes:
        _check_lane(lane)
    ends = [waypoint for waypoint in scenario.waypoints if not waypoint.is_crossing]
    for waypoint in ends:
        for lane in waypoint.arriving:
            _check_turns(lane, waypoint, scenario)
    check_joints(scenario, ends)
    check_chart(scenario)


def _check_lane(lane: Lane) -> None:
    ships = lane.ships
    odd = (ships.speed > _FASTEST) | (np.maximum(ships.beam, ships.draught) > 1.5 * ships.length)
    for index in np.flatnonzero(odd):
        warn(
            "Ship classes faster than 60 knots, or far wider or deeper than they are long",
            lane.describe(index),
            "Check the units and the order of the columns.",
        )
    if np.ptp(lane.lateral.knots()) < _NARROWEST:
        warn("Lanes that are narrower than a ship", str(lane), "Give their offsets in metres.")


def _check_turns(lane: Lane, waypoint: Waypoint, scenario: Scenario) -> None:
    turns, here = lane.flow.turns, {leg.id for leg in waypoint.legs}
    for leg, share in turns.items():
        if not 0 <= share < math.inf:
            raise InputError(f"the turning share is {share:g}", "Give 0 to 1.", place=str(lane))
        if share and leg not in here and _meets_behind(lane, leg, scenario):
            warn(
                "Turning shares to legs that meet at the lane's other end were left out",
                f"{lane} to leg {leg}",
                "If you reversed that line, reverse it again, or exchange forward and reverse for "
                "it in every table. Otherwise give the share to the other direction.",
            )
        elif share and leg not in here:
            warn(
                "Turning shares to legs that do not meet there were left out",
                f"{lane} to leg {leg}{_gap(lane, leg, scenario)}",
                "Make the legs meet, or join their ends with the step snap_legs and a distance_m "
                "above the gap.",
            )
    if any(turns.values()):
        check_weights(turns.values(), "Turning shares", str(lane), within=0.011)


def _meets_behind(lane: Lane, name: str, scenario: Scenario) -> bool:
    ends = (end for leg in scenario.legs if leg.id == name for end in (leg.start, leg.end))
    return any(math.dist(lane.start, end) <= SAME_POINT for end in ends)


def _gap(lane: Lane, name: str, scenario: Scenario) -> str:
    ends = [end for leg in scenario.legs if leg.id == name for end in (leg.start, leg.end)]
    return f" ({min(math.dist(lane.end, end) for end in ends):,.0f} m away)" if ends else ""
