"""Adding a route with its traffic."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Literal

import attrs
import numpy as np
import shapely

from omrat_framework import Flow, InputError, Lane, Leg, Scenario, Ships, gis, option, warn
from omrat_framework.geometry import Floats
from omrat_steps.closing import runs_against, ships_along
from omrat_steps.lateral import Spread
from omrat_steps.lines import SAME_POINT, Point, cut, lanes_named, read_line, turned_round, vertices
from omrat_steps.zones import report_late_ships

_WAYS = ("forward", "reverse")
_NEAR = 500.0  # metres, within which a new route counts as leaving or rejoining another


@attrs.frozen
class ShipClass:
    count: float = option(help="Passages a year in each direction.", minimum=0, maximum=1e9)
    ship_type: str = option(help="The name of the type.")
    direction: Literal["forward", "reverse", "both"] = option("both", help="Which way they sail.")
    ship_group: str | None = option(None, help="Their group, if the name does not tell it.")
    speed_knots: float | None = option(None, help="Their speed.", unit="knots", above=0)
    length_m: float | None = option(None, help="Their length.", unit="m", above=0)
    beam_m: float | None = option(None, help="Their beam.", unit="m", above=0)
    draught_m: float | None = option(None, help="Their draught.", unit="m", above=0)
    air_draught_m: float | None = option(None, help="Their air draught.", unit="m", above=0)
    displacement_t: float | None = option(None, help="Their mass.", unit="t", above=0)


@attrs.frozen
class NewRoute(Spread):
    id: str = option(help="The id of the new route.")
    wkt: str = option(help="Its line, in longitude and latitude unless crs is set.")
    crs: str | None = option(None, help="The CRS of wkt.")
    ships: tuple[ShipClass, ...] = option((), help="Its ships: one entry for each class.")
    traffic: gis.Source | None = option(None, help="A traffic table with its ships.")
    from_leg: str | None = option(None, help="A leg or route that it takes ships from.")
    share: float | None = option(
        None, help="The share of those ships that it takes.", minimum=0, maximum=1
    )
    ship_types: tuple[str, ...] = option((), help="Take only these ship types or groups.")
    copy: bool = option(False, help="Leave the ships on from_leg too, as new traffic like them.")

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not self.id:
            raise InputError("the route has no id", "Give it a name.")
        if not (self.ships or self.traffic or self.from_leg):
            raise InputError(
                "the route has no ships",
                "Give ships, traffic or from_leg. For a detour that a step close_leg will fill, "
                "give from_leg and a share of 0.",
            )
        if self.from_leg and self.share is None:
            raise InputError("nothing says how many ships to take", "Give a share from 0 to 1.")
        if not self.from_leg and (self.share is not None or self.ship_types or self.copy):
            raise InputError(
                "share, ship_types and copy describe ships that are taken from another leg",
                "Give from_leg, or remove them.",
            )

    def shares(self, ships: Ships) -> Floats:
        """The share that is taken of each of these classes."""
        picked = ships.matches(self.ship_types) if self.ship_types else np.ones(len(ships), bool)
        return np.where(picked, self.share or 0.0, 0.0)


def add_route(scenario: Scenario, options: NewRoute) -> Scenario:
    """Add a route, with ships that are listed, read from a table, or taken from another route."""
    if any(leg.named(options.id) for leg in scenario.legs):
        raise InputError(f"a leg or a route is already called {options.id!r}", "Give another id.")
    points = read_line(scenario, options.wkt, options.crs)
    legs = [
        Leg(f"{options.id}.{number}", start, end, part_of=options.id)
        for number, (start, end) in enumerate(pairwise(points), 1)
    ]
    if len(legs) == 1:
        legs = [attrs.evolve(legs[0], id=options.id, part_of="")]
    source: list[Lane] = []
    if options.from_leg:
        scenario, source = _bypassed(scenario, options.from_leg, points[[0, -1]])
        remedy = "Take the ships from a leg that runs the same way, or list them under ships."
        if runs_against([leg.lanes[0] for leg in legs], source, remedy):
            source = turned_round(source)
    rows = list(_rows(options))
    forward = _flow(options, "forward", rows, source)
    reverse = _flow(options, "reverse", rows, turned_round(source))
    if options.ship_types and not any(options.shares(x.ships).any() for x in (forward, reverse)):
        warn("Selectors that match nothing", "step add_route: its ship_types")
    left = set() if options.copy else {lane.leg for lane in source}

    def remaining(lane: Lane) -> Flow:
        if lane.leg not in left:
            return lane.flow
        count = lane.ships.count * (1 - options.shares(lane.ships))
        return attrs.evolve(lane.flow, ships=attrs.evolve(lane.ships, count=count))

    new = [attrs.evolve(leg, forward=forward, reverse=reverse) for leg in legs]
    if forward.has_traffic or reverse.has_traffic:
        report_late_ships(scenario, new, "add_route")
    return _shares_afresh(
        attrs.evolve(scenario, legs=[*scenario.with_flows(remaining).legs, *new]), new
    )


def _bypassed(scenario: Scenario, name: str, ends: Floats) -> tuple[Scenario, list[Lane]]:
    """The lanes of a leg or route that lie between the ends of a new route, cut there if need be.

    An end that is not near them stands for their own end.
    """
    lanes = lanes_named(scenario, name)
    line = shapely.LineString(vertices(lanes))
    along = line.project(shapely.points(ends))
    order = np.argsort(along)
    along, own = along[order], np.array([0, line.length])
    on_the_way = (line.distance(shapely.points(ends[order])) <= _NEAR) & (abs(along - own) > _NEAR)
    first, last = np.where(on_the_way, along, own)
    if last - first <= _NEAR or not on_the_way.any():
        return scenario, lanes
    cuts: dict[str, list[Point]] = {}
    for x, y in shapely.get_coordinates(shapely.line_interpolate_point(line, [first, last])):
        for leg in (lane.leg for lane in lanes):
            gaps = math.dist(leg.start, (x, y)), math.dist(leg.end, (x, y))
            if sum(gaps) < leg.length + 1e-3 and min(gaps) > SAME_POINT:
                cuts.setdefault(leg.id, []).append((x, y))
                cuts[leg.id].sort(key=partial(math.dist, leg.start))
    scenario = cut(scenario, cuts)
    lanes = lanes_named(scenario, name)
    middles = np.cumsum([x.length for x in lanes]) - [x.length / 2 for x in lanes]
    return scenario, [x for x, middle in zip(lanes, middles, strict=True) if first < middle < last]


def _rows(options: NewRoute) -> Iterator[gis.Row]:
    for number, ships in enumerate(options.ships, 1):
        yield gis.Row(attrs.asdict(ships), "", f"ships entry {number}")
    if options.traffic:
        table = options.traffic.table(gis.TRAFFIC, ("count",), "traffic")
        own = [row for row in table if row.get("leg").text(options.id) == options.id]
        own = own or [row for row in table if row.get("leg").text("") == "*"]
        if not own:
            raise InputError(
                f"it has no rows for the leg {options.id!r}",
                "Name that route in the column leg, or leave the column out.",
                file=options.traffic.path,
            )
        yield from own


def _flow(options: NewRoute, way: str, rows: list[gis.Row], source: list[Lane]) -> Flow:
    own = [
        row
        for row in rows
        if row.get("direction").blank
        or row["direction"].choice((*_WAYS, "both"), "direction") in (way, "both")
    ]
    fleets = [gis.read_ships(own, gis.TRAFFIC, "count", "flow")] if own else []
    like = source[0].flow if source else Flow()
    if source:
        remedy = "Name one part of it in from_leg."
        ships = ships_along(source, options.from_leg or "", remedy)
        fleets.append(attrs.evolve(ships, count=ships.count * options.shares(ships)))
    if not any(ships.count.any() for ships in fleets):
        return Flow(lateral=like.lateral)
    lateral = options.applied_to(like.lateral, f"leg {options.id} {way}")
    return Flow(Ships.join(fleets), lateral, check_interval=like.check_interval)


def _shares_afresh(scenario: Scenario, new: list[Leg]) -> Scenario:
    """Turning shares where the new route begins or ends would send no ships onto it."""
    joining = {
        lane
        for waypoint in scenario.waypoints
        for end in (new[0].lanes[1], new[-1].lanes[0])
        if end in waypoint.arriving and end.opposite.flow.has_traffic and not waypoint.is_crossing
        for lane in waypoint.arriving
        if lane.flow.turns
    }
    for lane in sorted(joining, key=str):
        warn(
            "Turning shares at the ends of an added route are estimated afresh, so that some "
            "ships turn onto it",
            str(lane),
        )
    return scenario.with_flows(lambda x: attrs.evolve(x.flow, turns={}) if x in joining else x.flow)
