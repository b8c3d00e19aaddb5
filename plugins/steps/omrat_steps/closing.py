"""Closing a leg, and sending its ships another way."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import attrs
import numpy as np

from omrat_framework import Flow, InputError, Lane, Leg, Scenario, Ships, Waypoint, option, warn
from omrat_framework.geometry import Floats
from omrat_steps.lines import SAME_POINT, lanes_named, span, turned_round, waypoints_by_lane
from omrat_steps.zones import report_late_ships

_ROUNDING = 0.011  # in shares that are meant to add up to 1
_BACK = math.cos(math.radians(120))  # a leg that turns further from the closed one leads back


@attrs.frozen
class Move:
    to_leg: str = option(help="The leg or route that takes the ships.")
    direction: Literal["forward", "reverse", "both"] = option("both", help="Which ships to move.")
    to_direction: Literal["forward", "reverse", "same", "opposite"] | None = option(
        None, help="Which way they sail there. Unset: the way nearer their old course."
    )
    share: float = option(1.0, help="The share of them to move.", minimum=0, maximum=1)

    def targets(self, closed: Sequence[Lane], back: bool, scenario: Scenario) -> list[Lane]:
        """The lanes that take the ships of `closed`, which sail in reverse if `back`."""
        lanes = lanes_named(scenario, self.to_leg)
        if self.to_direction is None:
            back = runs_against(lanes, closed, "Set to_direction.")
        else:
            ways = {"forward": False, "reverse": True, "same": back, "opposite": not back}
            back = ways[self.to_direction]
        return turned_round(lanes) if back else lanes


@attrs.frozen
class Close:
    leg: str = option(help="The leg or route to close.")
    move: tuple[Move, ...] = option(
        (), help="Where its ships go: one entry for each leg of a detour."
    )


class _Passage(NamedTuple):
    """One entry of a detour: its lanes in sailing order, and the share that it takes."""

    lanes: list[Lane]
    share: float


def close_leg(scenario: Scenario, options: Close) -> Scenario:
    """Close a leg and move its ships to others, where they keep their size and speed."""
    forward = lanes_named(scenario, options.leg)
    ids = {lane.leg.id for lane in forward}
    added: dict[Lane, list[Ships]] = {}
    for way, closed in (("forward", forward), ("reverse", turned_round(forward))):
        detour = [
            _Passage(move.targets(closed, way == "reverse", scenario), move.share)
            for move in options.move
            if move.direction in ("both", way)
        ]
        remedy = "Close each part in a step of its own, and move the ships of one."
        for target in (lane for each in detour for lane in each.lanes):
            if target.leg.id in ids or target.leg.closed:
                raise InputError(f"leg {target.leg.id} is closed", "Move the ships to an open leg.")
        for lanes, share in detour:
            ships = ships_along(closed, options.leg, remedy)
            for target in lanes:
                if ships.count.any() and target.flow.lateral is None:
                    raise InputError(
                        f"{target} has no lateral distribution for the ships it takes",
                        "Give it one with the step set_lateral, before this step.",
                    )
                added.setdefault(target, []).append(attrs.evolve(ships, count=ships.count * share))
        count = max(lane.ships.count.sum() for lane in closed)
        _check_balance(f"leg {options.leg} {way}", count, _arriving(detour, span(closed)))
        passages = [each.lanes for each in detour if each.share and count]
        for leg in _left_out(scenario, closed, passages):
            warn(
                "Legs that would complete a detour get none of the closed leg's ships",
                f"leg {leg}, round leg {options.leg}",
                "If the ships should sail them, give each its own entry under move.",
            )

    taking = (lane.leg for lane, fleets in added.items() if any(x.count.any() for x in fleets))
    report_late_ships(scenario, taking, "close_leg")

    def changed(lane: Lane) -> Flow:
        if lane.leg.id in ids:
            return attrs.evolve(lane.flow, ships=lane.ships.take(np.zeros(0, int)), turns={})
        # Shares into the closed leg no longer hold, so that flow's are estimated afresh.
        turns = {} if any(map(lane.flow.turns.get, ids)) else lane.flow.turns
        return attrs.evolve(
            lane.flow, ships=Ships.join([lane.ships, *added.get(lane, [])]), turns=turns
        )

    legs = scenario.with_flows(changed).legs
    return attrs.evolve(
        scenario, legs=[attrs.evolve(x, closed=True) if x.id in ids else x for x in legs]
    )


def runs_against(new: Sequence[Lane], old: Sequence[Lane], remedy: str) -> bool:
    """Whether ships on the course of `old` sail `new` in reverse."""
    one, other = span(new), span(old)
    if abs(one @ other) <= math.cos(math.radians(75)) * np.hypot(*one) * np.hypot(*other):
        raise InputError(
            f"leg {new[0].leg.id} runs across leg {old[0].leg.id}, so it is unclear which way "
            "the ships sail it",
            remedy,
        )
    return bool(one @ other < 0)


def ships_along(lanes: Sequence[Lane], name: str, remedy: str) -> Ships:
    """The ships that sail all these lanes, at their speed outside any zone that cut a leg."""
    fastest: dict[tuple[str, float], Ships] = {}
    for lane in lanes:
        key = (*lane.leg.formerly, lane.leg.id)[0], float(f"{lane.ships.count.sum():.9g}")
        fastest[key] = min(fastest.get(key, lane.ships), lane.ships, key=_time_per_metre)
    if len(set(map(_as_text, fastest.values()))) > 1:
        raise InputError(
            f"the parts of leg {name} differ in traffic, so it is unclear which ships move", remedy
        )
    return next(iter(fastest.values()))


def _time_per_metre(ships: Ships) -> float:
    return float(ships.count @ (1 / ships.speed))


def _as_text(ships: Ships) -> str:
    """All that is known of them, in a form in which unknown sizes are equal."""
    columns = [x.name for x in attrs.fields(Ships) if x.name != "attributes"]
    return repr([getattr(ships, name).tolist() for name in columns])


def _arriving(detour: Sequence[_Passage], course: Floats) -> float:
    """The share of the ships that get through. Entries side by side add up, and of entries that
    follow each other the least holds.
    """
    ends = np.reshape([(x.lanes[0].start, x.lanes[-1].end) for x in detour], (-1, 2, 2))
    names = np.array([{lane.leg.id for lane in x.lanes} for x in detour])
    leads = np.linalg.norm(ends[:, None, 1] - ends[:, 0], axis=-1) <= SAME_POINT
    leads &= names[:, None] != names
    # An entry also leads across a gap, into one that lies further along the closed leg's course.
    along = ends @ course
    middle = along.mean(axis=1)
    further = (along[:, 0] > middle[:, None]) & (middle > along[:, 1, None])
    further &= middle > middle[:, None]
    further &= ~leads.any(axis=1, keepdims=True) & ~leads.any(axis=0)
    leads |= further & ~(further @ further)

    shares = np.array([x.share for x in detour])
    sailing, room = shares, (leads.T @ leads) @ shares
    for _ in detour:
        filled = np.divide(sailing @ leads, room, np.ones_like(shares), where=room > 0)
        sailing = shares * np.minimum(filled, 1)
    return float(sailing[~leads.any(axis=1)].sum())


def _left_out(scenario: Scenario, closed: list[Lane], passages: list[list[Lane]]) -> list[str]:
    """The legs that lead on from where a detour stops short, or up to where it begins late."""
    at = waypoints_by_lane(scenario)
    used = {lane.leg for lanes in (closed, *passages) for lane in lanes}
    found: list[str] = []
    for old, *new in ((closed, *passages), map(turned_round, (closed, *passages))):
        goals = {at[old[-1]], *(at[lanes[0].opposite] for lanes in new)} - {at[old[0].opposite]}
        for last in (lanes[-1] for lanes in new):
            if np.subtract(old[-1].end, last.end) @ span(old) > 0:
                found += _way(at[last], goals, at, used, span(old))
    return found


def _way(
    start: Waypoint, goals: set[Waypoint], at: dict[Lane, Waypoint], used: set[Leg], course: Floats
) -> list[str]:
    """The fewest legs from a waypoint to a goal that are open, not `used`, and do not lead back."""
    ways: dict[Waypoint, list[str]] = {start: []}
    queue = [start]
    for waypoint in queue:
        if waypoint in goals:
            return ways[waypoint]
        for lane in (x.opposite for x in waypoint.arriving):
            leads_on = lane.heading @ course > _BACK * np.hypot(*course)
            if leads_on and not (lane.leg in used or lane.leg.closed or at[lane] in ways):
                ways[at[lane]] = [*ways[waypoint], lane.leg.id]
                queue.append(at[lane])
    return []


def _check_balance(closed: str, count: float, arriving: float) -> None:
    if count * (1 - arriving) > 1e-6:
        warn(
            "Some ships of a closed leg are not moved to another leg, so they are left out of "
            "the results",
            f"{closed} ({1 - arriving:.0%} of its ships, {count * (1 - arriving):,.0f} a year)",
            "If they should sail on, give each leg of a detour its share under move.",
        )
    if count and arriving > 1 + _ROUNDING:
        warn(
            "More ships are moved to other legs than a closed leg had",
            f"{closed} ({arriving:.0%} of its ships)",
            "Let the shares of detours that lie side by side add up to 1, and check that "
            "to_direction is right for each leg.",
        )
