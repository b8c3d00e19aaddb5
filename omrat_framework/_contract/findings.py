"""What a model yields, and the checked, compact form in which the core keeps it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import attrs
import numpy as np
from numpy.typing import ArrayLike

from omrat_framework._base.frozen import Floats, Ints, floats
from omrat_framework._base.notices import Notice
from omrat_framework._base.table import Table
from omrat_framework._contract.records import Kind
from omrat_framework._geometry.obstacles import Obstacle
from omrat_framework._geometry.outline import Outline
from omrat_framework._scenario.legs import Direction, Lane
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.waypoints import Waypoint

LaneKey = tuple[str, Direction]


@attrs.frozen(eq=False)
class Spots:
    """Where on an obstacle candidates fall: relative weights, each spread from `begin` to `end`.

    Both are distances along the outline: for a line, what `shapely.line_locate_point` gives.
    """

    weight: Floats = attrs.field(converter=floats)
    begin: Floats = attrs.field(converter=floats)
    end: Floats = attrs.field(
        converter=floats, default=attrs.Factory(lambda spots: spots.begin, takes_self=True)
    )


@attrs.frozen(eq=False)
class Candidates:
    """Events a year that become accidents if nobody acts.

    `per_year` has an entry for each ship class of `lane`. With `other`, it has a row for each of
    those and a column for each class of `other`. Without a lane it is one number.
    """

    kind: str
    per_year: ArrayLike
    lane: Lane | None = None
    other: Lane | None = attrs.field(default=None, kw_only=True)
    waypoint: Waypoint | None = attrs.field(default=None, kw_only=True)
    obstacle: Obstacle | None = attrs.field(default=None, kw_only=True)
    spots: Spots | None = attrs.field(default=None, kw_only=True)


@attrs.frozen(eq=False)
class Detail:
    """Rows of working that a model publishes. Those with one name end up in one table."""

    name: str = attrs.field(validator=attrs.validators.matches_re(r"[a-z][a-z0-9_]*"))
    columns: Mapping[str, Any]


class Block(NamedTuple):
    """The non-zero entries of one `Candidates`, with ids in place of objects."""

    kind: str
    lane: LaneKey | None
    other: LaneKey | None
    waypoint: str
    obstacle: tuple[str, str]  # layer and id
    ship: Ints
    other_ship: Ints
    candidates: Floats
    stretches: Ints
    shares: Floats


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


def lane_of(scenario: Scenario, key: LaneKey) -> Lane:
    return Lane(scenario.leg(key[0]), key[1])


def gather(items: Iterable[Any], kinds: Sequence[Kind], scenario: Scenario) -> Findings:
    """Check what one unit of work yields."""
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
        elif len((block := _block(item, scenario)).candidates):
            findings.blocks.append(block)
    return findings


def _block(item: Candidates, scenario: Scenario) -> Block:
    values = np.asarray(item.per_year, float)
    keys = [(x.leg.id, x.direction) if x else None for x in (item.lane, item.other)]
    if item.other and not item.lane:
        raise ValueError(f"{item.kind} names another lane without a first one")
    shape = tuple(len(lane_of(scenario, key).ships) for key in keys if key)
    if values.shape != shape:
        raise ValueError(f"{item.kind} has the shape {values.shape}; its ship classes need {shape}")
    if not (np.isfinite(values).all() and (values >= 0).all()):
        raise ValueError(f"{item.kind} on {item.lane} is negative, infinite or not a number")
    values = values.reshape(shape + (1,) * (2 - len(shape)))
    ship, other_ship = np.nonzero(values)
    obstacle = (item.obstacle.layer, item.obstacle.id) if item.obstacle else ("", "")
    if item.obstacle and obstacle not in scenario.obstacles:
        raise ValueError(f"{item.kind} names {obstacle}, which is not in the scenario")
    stretches, shares = np.empty(0, np.intp), np.empty(0)
    if item.spots and len(ship):
        spots = item.spots
        if not item.obstacle:
            raise ValueError(f"{item.kind} has spots but no obstacle")
        if not (
            np.isfinite([spots.begin, spots.end, spots.weight]).all() and (spots.weight >= 0).all()
        ):
            raise ValueError(f"the spots of {item.kind} are negative, infinite or not a number")
        outline = outline_of(scenario.obstacles[obstacle])
        stretches, shares = outline.spread(spots.begin, spots.end, spots.weight)
    return Block(
        item.kind,
        keys[0],
        keys[1],
        item.waypoint.id if item.waypoint else "",
        obstacle,
        ship,
        other_ship,
        values[ship, other_ship],
        stretches,
        shares / (shares.sum() or 1),
    )
