"""Long edges in a file that we wrote.

Ours are straight in the working CRS, as they were worked with. Those that the user draws later
are straight in longitude and latitude, as a GIS shows them. So the file lists ours.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from omrat_framework import Scenario, gis
from omrat_framework.reading import Node

_PARTS = ("depths", "structures", "features", "area_traffic")


def with_long_edges(scenario: Scenario) -> dict[str, list[str]]:
    """The ids of all that has a long edge, by layer."""
    found: dict[str, list[str]] = {}
    for part in _PARTS:
        for item, _ in _long(scenario, getattr(scenario, part)):
            found.setdefault(item.layer, []).append(item.id)
    return found


def bend_new_edges(scenario: Scenario, written: Node, parts: Sequence[str]) -> Scenario:
    """Give the shape that was drawn to everything in `parts` that `written` does not list."""
    ours = {(layer, x.text()) for layer, ids in written.entries().items() for x in ids.items()}
    changes: dict[str, Any] = {}
    for part in set(parts) & set(_PARTS):
        items = getattr(scenario, part)
        drawn = dict(_long(scenario, [x for x in items if (x.layer, x.id) not in ours]))
        changes[part] = [
            attrs.evolve(x, geometry=scenario.place(drawn[x])) if x in drawn else x for x in items
        ]
    return attrs.evolve(scenario, **changes)


def _long(scenario: Scenario, items: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """Those with a long edge, each with its shape as drawn in longitude and latitude."""
    lonlat = list(scenario.frame.for_maps([item.geometry for item in items])) if items else []
    for item, before, after in zip(items, lonlat, gis.as_drawn(lonlat, "EPSG:4326"), strict=True):
        if after is not before:
            yield item, after
