"""More ships, fewer ships, or ships on another route."""

from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from omrat_framework import Flow, InputError, Lane, Leg, Scenario, Selection, Ships, option, warn
from omrat_framework.geometry import Floats


@attrs.frozen
class Scale(Selection):
    factor: float = option(help="What to multiply the counts by.", minimum=0, maximum=1e6)


def scale_traffic(scenario: Scenario, options: Scale) -> Scenario:
    """Multiply the number of ships: all of them, or by type, length or leg."""
    options.report_misses(scenario, "step scale_traffic")

    def scaled(lane: Lane) -> Flow:
        count = lane.ships.count * np.where(options.picks(lane), options.factor, 1)
        return attrs.evolve(lane.flow, ships=attrs.evolve(lane.ships, count=count))

    return scenario.with_flows(scaled)


@attrs.frozen
class Move:
    to_leg: str = option(help="The leg or polyline that takes the ships.")
    direction: Literal["forward", "reverse", "both"] = option("both", help="Which ships to move.")
    to_direction: Literal["forward", "reverse", "same", "opposite"] | None = option(
        None, help="Which way they sail there. Unset: the way nearer their old course."
    )
    share: float = option(1.0, help="The share of them to move.", minimum=0, maximum=1)

    def targets(self, closed: Sequence[Leg], lane: Lane, scenario: Scenario) -> list[Lane]:
        """The lanes that take the ships of `lane`, which is on the first of the closed legs."""
        legs, back = scenario.legs_named(self.to_leg), lane.direction == "reverse"
        if self.to_direction is None:
            old, new = _span(closed), _span(legs)
            if abs(old @ new) <= np.cos(np.radians(75)) * np.hypot(*old) * np.hypot(*new):
                raise InputError(
                    f"leg {self.to_leg} runs across leg {lane.leg.id}, so the way is unclear",
                    "Set to_direction.",
                )
            back = back != bool(old @ new < 0)
        else:
            ways = {"forward": False, "reverse": True, "same": back, "opposite": not back}
            back = ways[self.to_direction]
        return [leg.lanes[back] for leg in legs]


@attrs.frozen
class Close:
    leg: str = option(help="The leg or polyline to close.")
    move: tuple[Move, ...] = option(
        (), help="Where its ships go: one entry for each leg of a detour."
    )


def _span(parts: Sequence[Leg]) -> Floats:
    """From the start of a polyline to its end, in whatever order its parts are listed."""
    return np.asarray(np.sum([np.subtract(leg.end, leg.start) for leg in parts], axis=0))


def _traffic(leg: Leg) -> str:
    """All that is known of a leg's ships, as text, in which unknown sizes are equal."""
    columns = [x.name for x in attrs.fields(Ships) if x.name != "attributes"]
    return repr([getattr(lane.ships, name).tolist() for lane in leg.lanes for name in columns])


def close_leg(scenario: Scenario, options: Close) -> Scenario:
    """Close a leg and move its ships to others, where they keep their size and speed."""
    closed = scenario.legs_named(options.leg)
    ids = {leg.id for leg in closed}
    if options.move and len({_traffic(leg) for leg in closed}) > 1:
        raise InputError(
            f"the parts of leg {options.leg} differ in traffic, so it is unclear which ships move",
            "Close each part in a step of its own, and move the ships of one.",
        )
    added: dict[Lane, list[Ships]] = {}
    for way, lane in enumerate(closed[0].lanes):
        moves = [move for move in options.move if move.direction in ("both", lane.direction)]
        for move, target in ((x, to) for x in moves for to in x.targets(closed, lane, scenario)):
            if target.leg.id in ids or target.leg.closed:
                raise InputError(f"leg {target.leg.id} is closed", "Move the ships to an open leg.")
            if lane.flow.has_traffic and target.flow.lateral is None:
                raise InputError(
                    f"{target} has no lateral distribution for the ships it takes", "Give it one."
                )
            added.setdefault(target, []).append(
                attrs.evolve(lane.ships, count=lane.ships.count * move.share)
            )
        for part in (leg.lanes[way] for leg in closed):
            lost = part.ships.count.sum() * (1 - sum(move.share for move in moves))
            if lost > 1e-6:
                warn(
                    "Ships of closed legs that are moved nowhere leave the study",
                    f"{part} ({lost:,.0f} a year)",
                )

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
