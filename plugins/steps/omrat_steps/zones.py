"""Cutting legs, and areas of traffic, where their ships enter or leave a zone."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

import attrs
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework import AreaTraffic, Lane, Leg, Scenario, warn
from omrat_framework.geometry import Flags, cut_by_zones, parse_zone
from omrat_steps.lines import Point, cut

Traffic = Lane | AreaTraffic
Effect = Callable[[Traffic, Flags], Hashable]
"""Given whether some ships are in each zone, a value that is equal where they fare alike."""

_SHORTEST = 25.0  # metres; borders that are nearer each other, or a leg's end, count as one
_SMALLEST = 1e-6  # of an area
_APPLIED = "_step_zones"  # the scenario's attribute that lists the zones which steps have applied


def applied_zones(scenario: Scenario) -> list[tuple[str, BaseGeometry]]:
    """Each zone that an earlier step has cut the legs by, with the name of that step."""
    applied = scenario.attributes.get(_APPLIED, ())
    return [(step, scenario.frame.zone(parse_zone(area))) for step, area in applied]


def report_late_ships(scenario: Scenario, legs: Iterable[Leg], step: str) -> None:
    """Warn if a step puts ships on legs in a zone whose speed limit has already been applied."""
    zones = [zone for owner, zone in applied_zones(scenario) if owner == "speed_limit"]
    for leg in legs if zones else ():
        if shapely.intersects(zones, shapely.LineString([leg.start, leg.end])).any():
            warn(
                "Ships that a later step puts in the area of a speed limit are not slowed",
                f"step {step}: leg {leg.id}",
                "If they should be, list speed_limit after that step.",
            )


class Zones:
    """WKT polygons of longitude and latitude, of which None is everywhere.

    A lane is in a zone where the mean track of its ships is.
    """

    def __init__(self, scenario: Scenario, areas: Sequence[str | None], step: str) -> None:
        self.shapes = [scenario.frame.zone(parse_zone(x)) if x else None for x in areas]
        shapely.prepare(self.shapes)
        self.step, self._areas = step, [x for x in areas if x]
        self._offsets: dict[int, list[float]] = {}

    def split(self, scenario: Scenario, effect: Effect) -> Scenario:
        """The scenario cut at the borders, wherever the effect differs between the two sides."""
        if all(shape is None for shape in self.shapes):
            return scenario
        scenario = cut(scenario, {leg.id: self._borders(leg, effect) for leg in scenario.legs})
        areas = tuple(x for area in scenario.area_traffic for x in self._pieces(area, effect))
        applied = [*scenario.attributes.get(_APPLIED, ()), *([self.step, x] for x in self._areas)]
        attributes = {**scenario.attributes, _APPLIED: applied}
        return attrs.evolve(scenario, area_traffic=areas, attributes=attributes)

    def holding(self, traffic: Traffic, share: float = 0.5) -> Flags:
        """Which zones an area lies in, or a lane at this share of its leg."""
        if all(shape is None for shape in self.shapes):
            return np.ones(len(self.shapes), bool)
        if isinstance(traffic, Lane):
            track = self._track(traffic)
            point = shapely.Point(track.lanes[0].points(share * track.length))
            return np.array([x is None or x.intersects(point) for x in self.shapes])
        half, area = traffic.geometry.area / 2, traffic.geometry
        return np.array([x is None or (x & area).area > half for x in self.shapes])

    def report(self, scenario: Scenario, picked: Callable[[int, Traffic], bool]) -> None:
        """Warn of zones that hold none of the ships picked for them, or only one side of a lane."""
        for number, shape in enumerate(self.shapes):
            chosen = [x for x in scenario.traffic if shape is not None and picked(number, x)]
            if shape is None or not chosen:
                continue
            lanes = [x for x in chosen if isinstance(x, Lane)]
            tracks = [[self._track(lane, side) for side in range(3)] for lane in lanes]
            ends = np.reshape([[(x.start, x.end) for x in each] for each in tracks], (-1, 3, 2, 2))
            inside = shapely.length(shapely.linestrings(ends) & shape).sum(axis=0)
            if inside.min() < 0.75 * inside.max():
                warn(
                    "The border of a zone runs along a lane. All the ships of that lane count as "
                    "inside if their mean track is inside, and otherwise as outside",
                    f"step {self.step}: area {number + 1}",
                    "Draw the zone across the whole width of the lanes that it should act on.",
                )
            areas = [x.geometry for x in chosen if isinstance(x, AreaTraffic)]
            if not (inside.any() or shape.intersects(areas).any()):
                warn(
                    "Selectors that match nothing",
                    f"step {self.step}: no leg enters area {number + 1}",
                    "Check that longitude comes first.",
                )

    def _track(self, lane: Lane, side: int = 1) -> Leg:
        """The mean track, drawn as the leg is. Sides 0 and 2 enclose 80% of the ships."""
        lateral = lane.flow.lateral
        if id(lateral) not in self._offsets:
            offsets, shares = lateral.cells(8) if lateral else (np.zeros(1), np.ones(1))
            low, high = np.interp([0.1, 0.9], np.cumsum(shares), offsets)
            self._offsets[id(lateral)] = [low, lateral.mean() if lateral else 0.0, high]
        start, end = lane.points([0, lane.length], self._offsets[id(lateral)][side])
        return Leg("", start, end) if lane.direction == "forward" else Leg("", end, start)

    def _borders(self, leg: Leg, effect: Effect) -> list[Point]:
        found: list[float] = []
        for lane in (lane for lane in leg.lanes if lane.flow.has_traffic):
            shares, inside = cut_by_zones(self._track(lane), self.shapes)
            if len(shares) > 1:
                effects = [effect(lane, zones) for zones in inside.T]
                along = np.cumsum(shares) * leg.length
                found += [along[n] for n in range(len(shares) - 1) if effects[n] != effects[n + 1]]
        groups: list[list[float]] = []
        for border in sorted(x for x in found if _SHORTEST / 2 < x < leg.length - _SHORTEST / 2):
            if not groups or border - groups[-1][-1] > _SHORTEST:
                groups.append([])
            groups[-1].append(border)
        return [tuple(leg.lanes[0].points(np.mean(group))) for group in groups]

    def _pieces(self, area: AreaTraffic, effect: Effect) -> Iterator[AreaTraffic]:
        pieces: list[tuple[BaseGeometry, list[bool]]] = [(area.geometry, [])]
        for shape in self.shapes:
            pieces = [
                (part, [*zones, inside])
                for piece, zones in pieces
                for part, inside in (
                    [(piece, True)]
                    if shape is None
                    else [(piece & shape, True), (piece - shape, False)]
                )
                if part.area > _SMALLEST * area.geometry.area
            ]
        alike: dict[Hashable, list[BaseGeometry]] = {}
        for piece, zones in pieces:
            polygons = [part for part in shapely.get_parts(piece) if part.area]
            alike.setdefault(effect(area, np.array(zones)), []).extend(polygons)
        if len(alike) == 1:
            yield area
            return
        for number, polygons in enumerate(alike.values(), 1):
            part = shapely.union_all(polygons)
            present = area.ships.count * part.area / area.geometry.area
            ships = attrs.evolve(area.ships, count=present)
            yield attrs.evolve(area, id=f"{area.id} (part {number})", geometry=part, ships=ships)
