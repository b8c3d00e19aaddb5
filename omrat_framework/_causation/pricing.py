"""The causation factor of each row."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from omrat_framework._base.errors import InputError
from omrat_framework._base.frozen import Flags, Floats
from omrat_framework._base.node import folded
from omrat_framework._base.notices import warn
from omrat_framework._base.options import plain
from omrat_framework._causation.rules import BY_NAME, Causation, Rule
from omrat_framework._contract.findings import Block, LaneKey, lane_of
from omrat_framework._contract.records import Kind
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.selection import cut_by_zones, parse_zone


class Pricing:
    """Applies a table to blocks of candidates, and keeps track of the rules that it used."""

    def __init__(self, causation: Causation, kinds: Mapping[str, Kind], scenario: Scenario) -> None:
        self._causation, self._kinds, self._scenario = causation, kinds, scenario
        areas = [rule.adjustment.area for rule in causation.rules]
        self._zones = [scenario.frame.zone(parse_zone(area)) if area else None for area in areas]
        self._positions = {waypoint.id: waypoint.position for waypoint in scenario.waypoints}
        self._places: dict[Any, tuple[Floats, Flags]] = {}
        self._picks: dict[tuple[int, LaneKey | None], Flags] = {}
        self._used: list[dict[str, int]] = [{} for _ in causation.rules]

    def factors(self, block: Block) -> Floats:
        base = self._causation.factors[block.kind].value
        if not self._causation.rules:
            return np.full(len(block.candidates), base)
        shares, inside = self._place(block)
        sides = [(block.lane, block.ship)] + (
            [(block.other, block.other_ship)] if block.other else []
        )
        # By ship, piece of the leg and row. Scales are kept apart, so no order undoes one.
        factor = np.full((len(sides), len(shares), len(block.candidates)), base)
        scale = np.ones_like(factor)
        for index, rule in enumerate(self._causation.rules):
            if not _covers(rule, self._kinds[block.kind]):
                continue
            ships = np.array([self._picked(index, lane)[rows] for lane, rows in sides])
            hit = ships[:, None, :] & inside[index][:, None]
            if rule.factors:
                factor[hit] = rule.factors[block.kind]
            elif rule.adjustment.multiply_by is not None:
                scale[hit] *= rule.adjustment.multiply_by
            else:
                scale[hit] /= rule.adjustment.divide_by
            if rows := int(hit.any(axis=(0, 1)).sum()):
                self._used[index][block.kind] = self._used[index].get(block.kind, 0) + rows
        own = factor * scale
        if self._kinds[block.kind].adjustable and own.max() > 1:
            raise InputError(
                f"the adjustments raise the factor of {block.kind} to {own.max():g}",
                "It is a probability, so keep it at or below 1.",
                place=f"causation table {self._causation.table!r}",
            )
        return np.asarray(shares @ (np.sqrt(own[0] * own[1]) if block.other else own[0]))

    def report_misses(self) -> None:
        lines = shapely.linestrings([(leg.start, leg.end) for leg in self._scenario.legs])
        for rule, zone in zip(self._causation.rules, self._zones, strict=True):
            owner = f"adjustment {rule.adjustment.name!r}"
            rule.adjustment.report_misses(self._scenario, owner, each_name=rule.table != BY_NAME)
            picked = [rule.adjustment.picks(lane).any() for lane in self._scenario.lanes]
            legs = {lane.leg for lane, yes in zip(self._scenario.lanes, picked, strict=True) if yes}
            near = [leg in legs for leg in self._scenario.legs]
            if zone is not None and legs and not zone.intersects(lines[near]).any():
                remedy = "Check that longitude comes first."
                warn(
                    "Selectors that match nothing",
                    f"{owner}: its ships never enter its area",
                    remedy,
                )

    def provenance(self) -> dict[str, Any]:
        causation = self._causation
        factors = {kind: causation.factors[kind] for kind in self._kinds}
        return {
            "table": causation.table,
            "factors": {
                kind: {
                    "factor": x.value,
                    "table": x.table or "the model's default",
                    "source": x.source,
                }
                for kind, x in factors.items()
            },
            "adjustments": [
                {
                    key: value
                    for key, value in plain(rule.adjustment).items()
                    if value not in (None, [])
                }
                | {"source": rule.source, "from": rule.table, "rows": rows}
                | ({"factors": {kind: rule.factors[kind] for kind in rows}} if rule.factors else {})
                for rule, rows in zip(causation.rules, self._used, strict=True)
            ],
        }

    def _picked(self, index: int, lane: LaneKey | None) -> Flags:
        if (index, lane) not in self._picks:
            rule = self._causation.rules[index].adjustment
            if lane:
                picks = rule.picks(lane_of(self._scenario, lane))
            else:
                lengths = (rule.length_min_m, rule.length_max_m)
                picks = np.array(
                    [
                        not (rule.ship_types or rule.legs or rule.direction)
                        and lengths == (None, None)
                    ]
                )
            self._picks[index, lane] = picks
        return self._picks[index, lane]

    def _place(self, block: Block) -> tuple[Floats, Flags]:
        """The pieces of where a block happens: their shares, and which zones each lies in."""
        key = (block.waypoint, block.lane[0] if block.lane else block.obstacle)
        if key not in self._places:
            self._places[key] = self._cut(block)
        return self._places[key]

    def _cut(self, block: Block) -> tuple[Floats, Flags]:
        point = shapely.Point()
        if block.waypoint:
            point = shapely.Point(self._positions[block.waypoint])
        elif block.lane:
            return cut_by_zones(self._scenario.leg(block.lane[0]), self._zones)
        elif block.obstacle[0]:
            point = self._scenario.obstacles[block.obstacle].geometry.representative_point()
        return np.ones(1), np.array([[x is None or x.intersects(point)] for x in self._zones])


def _covers(rule: Rule, kind: Kind) -> bool:
    named: Sequence[str] = [folded(name) for name in rule.adjustment.kinds]
    if rule.adjustment.table is not None:
        return kind.name in rule.factors and (not named or kind.name in named)
    return kind.name in named if named else kind.adjustable
