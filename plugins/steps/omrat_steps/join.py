"""Joining chains of separate legs into routes."""

import math
from collections.abc import Iterator

import attrs

from omrat_framework import InputError, Leg, Route, Scenario, option, warn
from omrat_steps.lines import names_so_far

_TURNING_BACK = math.radians(170)


@attrs.frozen
class Join:
    legs: tuple[str, ...] = option(
        (), help="Only these legs or routes, which are then also joined through junctions."
    )
    id: str | None = option(None, help='The id of the new route. Unset: as in "first to last".')


def join_legs(scenario: Scenario, options: Join) -> Scenario:
    """Make one route of each chain of legs that meet end to end."""
    named = [leg for name in options.legs for leg in scenario.legs_named(name)]
    routes = list(dict.fromkeys(map(scenario.route_of, named or scenario.legs)))
    chains = list(_chains(routes, _neighbours(scenario, set(routes))))
    if options.id is not None and len(chains) > 1:
        raise InputError(
            f"the legs form {len(chains)} chains, which cannot all be called {options.id!r}",
            "List the legs of one chain, and make their ends meet with the step snap_legs.",
        )
    taken = {name for leg in scenario.legs for name in leg.names}
    joined: dict[Leg, Leg] = {}
    for chain in chains:
        if len(chain) == 1:
            if named or len(chains) == len(routes):
                warn(
                    "Legs that meet no other end to end were not joined",
                    f"leg {chain[0].id}",
                    "Make the ends meet with the step snap_legs. At a junction, list only the "
                    "two legs that make one route.",
                )
            continue
        parts = [attrs.evolve(leg, part_of="chain") for route in chain for leg in route.legs]
        pieces = Scenario(frame=scenario.frame, legs=parts).routes
        lanes = [lane for piece in pieces for lane in piece.lanes("forward")]
        first, last = (scenario.route_of(lane.leg).id for lane in (lanes[0], lanes[-1]))
        name = options.id or f"{first} to {last}"
        if name in taken:
            raise InputError(f"a leg or a route is already called {name!r}", "Give another id.")
        for lane in lanes:
            leg = scenario.leg(lane.leg.id)
            against = (*leg.against, name) if lane.direction == "reverse" else leg.against
            joined[leg] = attrs.evolve(
                leg, part_of=name, formerly=names_so_far(leg), against=against
            )
    legs = [joined.get(leg, leg) for leg in scenario.legs]
    return attrs.evolve(scenario, legs=legs) if joined else scenario


def _neighbours(scenario: Scenario, routes: set[Route]) -> dict[Route, list[Route]]:
    """The routes that each one runs on into, where no third one of `routes` meets them."""
    neighbours: dict[Route, list[Route]] = {route: [] for route in routes}
    for waypoint in (x for x in scenario.waypoints if not x.is_crossing):
        lanes = [
            x for x in waypoint.arriving if scenario.route_of(x.leg) in routes and not x.leg.closed
        ]
        if len(lanes) == 2 and lanes[0].angle_to(lanes[1].opposite) < _TURNING_BACK:
            one, other = (scenario.route_of(lane.leg) for lane in lanes)
            if one is not other and not (one.after(lanes[0]) or other.after(lanes[1])):
                neighbours[one].append(other)
                neighbours[other].append(one)
    return neighbours


def _chains(routes: list[Route], neighbours: dict[Route, list[Route]]) -> Iterator[list[Route]]:
    seen: set[Route] = set()
    # Chains are followed from an end, and what is then left are rings.
    for route in sorted(routes, key=lambda x: len(neighbours[x]) == 2):
        chain, ahead = [], [route]
        while ahead := [x for x in ahead if x not in seen]:
            chain.append(ahead[0])
            seen.add(ahead[0])
            ahead = neighbours[ahead[0]]
        if chain:
            yield chain
