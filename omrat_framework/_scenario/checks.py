"""What is wrong or doubtful in a scenario that is about to be run."""

import math

import numpy as np
import shapely

from omrat_framework._base.errors import InputError
from omrat_framework._base.notices import warn
from omrat_framework._base.units import KNOT
from omrat_framework._scenario.chart_checks import check_chart
from omrat_framework._scenario.legs import Lane
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.waypoints import Waypoint

_NEAR = 500.0  # metres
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
            _check_turns(lane, waypoint)
    _check_near_misses(scenario, ends)
    _check_overlaps(scenario)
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


def _check_turns(lane: Lane, waypoint: Waypoint) -> None:
    turns, here = lane.flow.turns, {leg.id for leg in waypoint.legs}
    for leg, share in turns.items():
        if not 0 <= share < math.inf:
            raise InputError(f"the turning share is {share:g}", "Give 0 to 1.", place=str(lane))
        if share and leg not in here:
            warn(
                "Turning shares to legs that do not meet there were left out",
                f"{lane} to leg {leg}",
                "Make the legs meet, or join their ends with the step snap_legs.",
            )
    total = sum(turns.values())
    if total and min(abs(total - 1), abs(total / 100 - 1)) > 0.011:
        warn("Turning shares that do not add up to 1 were scaled", f"{lane} ({total:g})")


def _check_near_misses(scenario: Scenario, ends: list[Waypoint]) -> None:
    lines = shapely.linestrings([(leg.start, leg.end) for leg in scenario.legs])
    points = shapely.points([waypoint.position for waypoint in ends])
    linked = {(a, b) for waypoint in ends for a in waypoint.legs for b in waypoint.legs}
    gaps: dict[tuple[str, ...], float] = {}
    for at, index in shapely.STRtree(lines).query(points, "dwithin", _NEAR).T.tolist():
        leg, own = scenario.legs[index], ends[at].legs
        # The far end of a short leg is near its neighbours by design.
        if not any((leg, other) in linked for other in own):
            pair = tuple(sorted((own[0].id, leg.id)))
            gaps[pair] = min(gaps.get(pair, math.inf), shapely.distance(points[at], lines[index]))
    for (one, other), gap in sorted(gaps.items()):
        warn(
            "Leg ends that nearly meet another leg stay apart, so no ships turn there",
            f"legs {one} and {other} ({gap:.0f} m)",
            "Join them with the step snap_legs.",
        )


def _check_overlaps(scenario: Scenario) -> None:
    ends = np.array([(leg.start, leg.end) for leg in scenario.legs])
    lines, points = shapely.linestrings(ends), shapely.points(ends)
    one, other = shapely.STRtree(lines).query(lines, "dwithin", 1.0)
    inside = (shapely.distance(points[one], lines[other, None]) <= 1).all(axis=1) & (one != other)
    for i, j in zip(one[inside], other[inside], strict=True):
        warn(
            "Legs that lie on top of each other have no collisions between them",
            "legs " + " and ".join(sorted((scenario.legs[i].id, scenario.legs[j].id))),
            "Put their traffic on one leg.",
        )
