"""The frequencies of a run, row by row and summed in every useful way."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from omrat_framework._base.frozen import Floats
from omrat_framework._base.table import Table
from omrat_framework._contract.blocks import TrafficKey
from omrat_framework._contract.records import Kind
from omrat_framework._geometry.columns import add_up
from omrat_framework._results import stretches
from omrat_framework._results.ledger import Entry, Part, entries
from omrat_framework._results.rows import batched, rows_of, tidy
from omrat_framework._scenario.areas import Traffic
from omrat_framework._scenario.scenario import Scenario

ByKind = dict[str, dict[str, float]]
_ALL = 2**62  # rows


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Groupings:
    kinds: Mapping[str, Kind]
    _parts: tuple[Part, ...]

    @property
    def scenario(self) -> Scenario:
        """The waterway after the study's steps. With periods, it is that of the longest one."""
        return self._main.ledger.scenario

    @cached_property
    def table(self) -> Table:
        """A row for each kind, place and ship class, or pair of classes."""
        return next(self.table_in_parts(_ALL))

    @cached_property
    def ship_rows(self) -> Table:
        """`table` summed over the other ship of each collision, which makes it far shorter."""
        return next(self.table_in_parts(_ALL, pairs=False))

    def table_in_parts(self, rows: int = 100_000, pairs: bool = True) -> Iterator[Table]:
        """`table`, or without `pairs` `ship_rows`, about so many rows at a time."""
        every = (x for entry in self._entries for x in rows_of(entry, pairs, rows))
        return (tidy(batch, self.kinds) for batch in batched(every, rows))

    @cached_property
    def places(self) -> Table:
        """`table` summed over the ship classes. A row names a leg, a waypoint or an area."""
        blocks = [entry.block for entry in self._entries]
        keys = [x.lane if x.lane and not x.waypoint else TrafficKey() for x in blocks]
        texts = {
            "kind": [block.kind for block in blocks],
            "leg": [key.leg for key in keys],
            "waypoint": [block.waypoint for block in blocks],
            "obstacle_layer": [block.obstacle[0] for block in blocks],
            "obstacle": [block.obstacle[1] for block in blocks],
        }
        later = {
            "area": [key.area for key in keys],
            "period": [entry.part.period for entry in self._entries],
        }
        return Table(
            {name: np.array(values, object) for name, values in texts.items()}
            | {"frequency": np.array([entry.frequency for entry in self._entries], float)}
            | {name: np.array(values, object) for name, values in later.items()}
        )

    @cached_property
    def totals(self) -> dict[str, float]:
        """The frequency of every kind of every model that ran."""
        return dict.fromkeys(self.kinds, 0.0) | self.places.sum("frequency", "kind")

    @property
    def accidents(self) -> float:
        """The total of the kinds that are accidents."""
        return sum(total for kind, total in self.totals.items() if self.kinds[kind].accident)

    @cached_property
    def by_leg(self) -> ByKind:
        """By kind and leg id, for the kinds that happen on legs."""
        on_legs = {kind for kind, leg in self.places.sum("frequency", ("kind", "leg")) if leg}
        kinds = [
            name
            for name, kind in self.kinds.items()
            if not kind.at_waypoints and (name in on_legs or name not in self.by_area)
        ]
        return self._by("leg", kinds, self._every(lambda scenario: scenario.legs))

    @cached_property
    def by_route(self) -> ByKind:
        """`by_leg`, with the legs of each route added up."""
        routes = {
            leg.id: route.id
            for part in self._parts
            for route in part.ledger.scenario.routes
            for leg in route.legs
        }
        found = {kind: dict.fromkeys(routes.values(), 0.0) for kind in self.by_leg}
        for kind, legs in self.by_leg.items():
            for leg, frequency in legs.items():
                found[kind][routes[leg]] += frequency
        return found

    @cached_property
    def by_waypoint(self) -> ByKind:
        """By kind and waypoint id, for the kinds that happen at waypoints."""
        kinds = [name for name, kind in self.kinds.items() if kind.at_waypoints]
        return self._by("waypoint", kinds, self._every(lambda scenario: scenario.waypoints))

    @cached_property
    def by_area(self) -> ByKind:
        """By kind and the id of the area traffic, for the accidents of ships that are on no leg."""
        found: ByKind = {}
        for (kind, area), frequency in self.places.sum("frequency", ("kind", "area")).items():
            if area:
                found.setdefault(kind, {})[area] = frequency
        return found

    @cached_property
    def by_obstacle(self) -> ByKind:
        """By kind and "layer/id", for the obstacles that are hit."""
        sums = self.places.sum("frequency", ("kind", "obstacle_layer", "obstacle"))
        found: ByKind = {}
        for (kind, layer, id), frequency in sums.items():
            if layer:
                found.setdefault(kind, {})[f"{layer}/{id}"] = frequency
        return found

    @cached_property
    def by_ship_class(self) -> dict[tuple[str, Traffic], Floats]:
        """By kind and lane or area, for each of its classes. Each ship has half of a collision."""
        sums: dict[tuple[str, Traffic], Floats] = {}
        for entry in self._entries:
            block = entry.block
            frequency = entry.frequencies() / (2 if block.other else 1)
            for key, ships in ((block.lane, block.ship), (block.other, block.other_ship)):
                if key:
                    traffic = key.within(entry.part.ledger.scenario)
                    part = add_up(ships, frequency, len(traffic.ships))
                    sums[block.kind, traffic] = part + sums.get((block.kind, traffic), 0.0)
        return sums

    @cached_property
    def stretches(self) -> Table:
        """Frequencies by kind on stretches of the obstacles' outlines, with their geometry."""
        return stretches.stretches(self._entries, self.kinds)

    @cached_property
    def _entries(self) -> list[Entry]:
        return list(entries(self._parts))

    @property
    def _main(self) -> Part:
        return max(self._parts, key=lambda part: part.share)

    def _every(self, of: Callable[[Scenario], Iterable[Any]]) -> dict[Any, Any]:
        """The legs, say, of all periods, by id."""
        found: dict[Any, Any] = {}
        for part in (self._main, *self._parts):
            for item in of(part.ledger.scenario):
                found.setdefault(
                    f"{item.layer}/{item.id}" if hasattr(item, "layer") else item.id, item
                )
        return found

    def _by(self, column: str, kinds: Iterable[str], ids: Iterable[str]) -> ByKind:
        sums = self.places.sum("frequency", ("kind", column))
        return {kind: {id: sums.get((kind, id), 0.0) for id in ids} for kind in kinds}
