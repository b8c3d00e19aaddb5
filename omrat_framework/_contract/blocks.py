"""The checked, compact form in which the core keeps what models yield."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.frozen import Array, Floats, Ints
from omrat_framework._base.notices import Notice
from omrat_framework._base.table import Table
from omrat_framework._contract.findings import Candidates, Detail, Spots
from omrat_framework._contract.records import Kind
from omrat_framework._geometry.obstacles import Obstacle
from omrat_framework._geometry.outline import Outline
from omrat_framework._scenario.areas import Traffic
from omrat_framework._scenario.legs import Lane
from omrat_framework._scenario.scenario import Scenario


class TrafficKey(NamedTuple):
    """A lane by its leg and direction, or area traffic by its id."""

    leg: str = ""
    direction: Any = ""
    area: str = ""

    @classmethod
    def of(cls, traffic: Traffic) -> "TrafficKey":
        if isinstance(traffic, Lane):
            return cls(traffic.leg.id, traffic.direction)
        return cls(area=traffic.id)

    def within(self, scenario: Scenario) -> Traffic:
        if self.direction:
            return Lane(scenario.leg(self.leg), self.direction)
        return scenario.area(self.area)


class Block(NamedTuple):
    """The non-zero entries of one `Candidates`, with ids in place of objects."""

    kind: str
    lane: TrafficKey | None
    other: TrafficKey | None
    waypoint: str
    obstacle: tuple[str, str]  # layer and id
    ship: Array
    other_ship: Array
    candidates: Floats
    stretches: Ints
    shares: Floats
    spots: Spots | None  # as the model gave them, where they were asked for
    place: BaseGeometry | None


class Findings(NamedTuple):
    blocks: list[Block]
    details: list[tuple[str, Table]]
    notices: list[Notice]

    @classmethod
    def join(cls, parts: Sequence["Findings"]) -> "Findings":
        return cls(
            [block for part in parts for block in part.blocks],
            [detail for part in parts for detail in part.details],
            [notice for part in parts for notice in part.notices],
        )

    def detail_tables(self) -> dict[str, Table]:
        parts: dict[str, list[Table]] = {}
        for name, table in self.details:
            parts.setdefault(name, []).append(table)
        return {name: Table.stack(tables) for name, tables in parts.items()}


_outlines: WeakKeyDictionary[Obstacle, Outline] = WeakKeyDictionary()


def outline_of(obstacle: Obstacle) -> Outline:
    if obstacle not in _outlines:
        _outlines[obstacle] = Outline(obstacle.geometry)
    return _outlines[obstacle]


def gather(
    items: Iterable[Any] | None, kinds: Sequence[Kind], scenario: Scenario, keep_spots: bool
) -> Findings:
    """Check what one unit of work yields."""
    if items is None:
        raise TypeError("compute returned nothing. Put yield before each Candidates")
    findings = Findings([], [], [])
    declared = {kind.name: kind for kind in kinds}
    for item in [items] if isinstance(items, Candidates | Detail) else items:
        if isinstance(item, Detail):
            findings.details.append((item.name, Table(item.columns)))
        elif not isinstance(item, Candidates):
            raise TypeError(f"compute must yield Candidates or Detail, not {type(item).__name__}")
        elif item.kind not in declared:
            raise ValueError(f"the kind {item.kind!r} is not among those it declares")
        elif declared[item.kind].at_waypoints != (item.waypoint is not None):
            raise ValueError(
                f"{item.kind} must name a waypoint if, and only if, it is at_waypoints"
            )
        elif len((block := _block(item, scenario, keep_spots)).candidates):
            findings.blocks.append(block)
    return findings


def _block(item: Candidates, scenario: Scenario, keep_spots: bool) -> Block:
    values = np.asarray(item.per_year, float)
    keys = [TrafficKey.of(x) if x else None for x in (item.lane, item.other)]
    if item.other and not item.lane:
        raise ValueError(f"{item.kind} names another lane without a first one")
    shape = tuple(len(key.within(scenario).ships) for key in keys if key)
    if values.shape != shape:
        raise ValueError(f"{item.kind} has the shape {values.shape}; its ship classes need {shape}")
    if not (values.min(initial=0) >= 0 and values.max(initial=0) < np.inf):
        raise ValueError(f"{item.kind} on {item.lane} is negative, infinite or not a number")
    values = values.reshape(shape + (1,) * (2 - len(shape)))
    ship, other_ship = np.nonzero(values)
    obstacle = (item.obstacle.layer, item.obstacle.id) if item.obstacle else ("", "")
    if item.obstacle and obstacle not in scenario.obstacles:
        raise ValueError(f"{item.kind} names {obstacle}, which is not in the scenario")
    stretches, shares = np.empty(0, np.intp), np.empty(0)
    if item.spots and len(ship):
        if not item.obstacle:
            raise ValueError(f"{item.kind} has spots but no obstacle")
        spots = _checked(item.spots, item.kind, len(values))
        weight = spots.weight if spots.weight.ndim == 1 else _pooled(spots.weight, values)
        outline = outline_of(scenario.obstacles[obstacle])
        stretches, shares = outline.spread(spots.begin, spots.end, weight)
    return Block(
        item.kind,
        keys[0],
        keys[1],
        item.waypoint.id if item.waypoint else "",
        obstacle,
        ship.astype(np.int16),  # there can be millions of pairs of classes
        other_ship.astype(np.int16),
        values[ship, other_ship],
        stretches,
        shares / (shares.sum() or 1),
        item.spots if keep_spots and len(stretches) else None,
        item.place,
    )


def _checked(spots: Spots, kind: str, classes: int) -> Spots:
    count = len(spots.begin)
    if spots.weight.shape not in ((count,), (count, classes)) or len(spots.end) != count:
        raise ValueError(f"the spots of {kind} need a weight each, or one for each ship class")
    finite = all(np.isfinite(x).all() for x in (spots.begin, spots.end, spots.weight))
    if not (finite and (spots.weight >= 0).all()):
        raise ValueError(f"the spots of {kind} are negative, infinite or not a number")
    return spots


def _pooled(weight: Floats, candidates: Floats) -> Floats:
    """One weight for each spot, from weights that are relative within each class."""
    sums = weight.sum(axis=0)
    return np.asarray(weight / np.where(sums > 0, sums, 1) @ candidates.sum(axis=1))
