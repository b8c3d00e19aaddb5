"""The legs that a row of a table means."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import shapely

from omrat_framework import Lane, Leg, Scenario, gis
from omrat_framework.reading import Node, folded, suggest

SAME_POINT = 1.0  # metres
_ANY = 1_000_000


class LegNames:
    """Legs by id, by the id of their route or of the leg they were cut from, or all as "*"."""

    def __init__(self, scenario: Scenario, tables: Mapping[str, Sequence[gis.Row]]) -> None:
        self._scenario, self._tables = scenario, tables
        self._legs: dict[str, dict[Leg, int]] = {"*": dict.fromkeys(scenario.legs, _ANY)}
        for leg in scenario.legs:
            for rank, name in enumerate(leg.names):
                self._legs.setdefault(name, {})[leg] = rank
        self._legs |= {leg.id: {leg: 0} for leg in scenario.legs}
        self._loosely = {folded(name): legs for name, legs in reversed(self._legs.items())}

    def find(self, cell: Node) -> dict[Leg, int]:
        """The legs that a cell names, each with a rank that is lower the more exact the name is."""
        name = cell.text()
        if legs := self._legs.get(name) or self._loosely.get(folded(name)):
            return legs
        users = [
            table
            for table, rows in self._tables.items()
            if any(name in (row.get("leg").text(""), row.get("to_leg").text("")) for row in rows)
        ]
        raise cell.error(
            f"unknown leg {name[:70]!r}",
            f"{suggest(name, self._legs)} If the leg was deleted, delete its rows from the "
            f"{'tables' if len(users) > 1 else 'table'} {', '.join(users)} too.",
        )

    def at_end_of(self, lane: Lane) -> list[Leg]:
        """The legs that have an end where a lane arrives, its own among them."""
        near = self._ends.query(shapely.Point(lane.end), "dwithin", SAME_POINT)
        return [self._scenario.legs[index] for index in sorted(set(near // 2))]

    @cached_property
    def _ends(self) -> shapely.STRtree:
        ends = [end for leg in self._scenario.legs for end in (leg.start, leg.end)]
        return shapely.STRtree(shapely.points(ends))
