"""The rows of the report's own tables."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from omrat_framework import Results, Table
from omrat_report.names import Names

ByKind = Mapping[str, Mapping[str, float]]

_WORST = 6
_LINES = 12
# The factors after the hole, by their columns in the drifting model's working.
_DRIFT_FACTORS = {
    "effective_hole": "Effective hole",
    "not_anchored": "Not anchored",
    "not_repaired": "No repair",
    "not_rescued": "No rescue",
}


def accidents(results: Results, by_kind: ByKind) -> dict[str, float]:
    """The sum for each place of the kinds that are accidents."""
    sums: dict[str, float] = defaultdict(float)
    for kind, places in by_kind.items():
        for place, value in places.items() if results.kinds[kind].accident else ():
            sums[place] += value
    return dict(sums)


def worst(results: Results) -> dict[str, list[dict[str, Any]]]:
    """For each sort of place, the worst ones and the kind that leads there."""
    names = Names.of(results)

    def ranked(by_kind: ByKind, name: Callable[[str], str] = str) -> list[dict[str, Any]]:
        totals = accidents(results, by_kind)
        kinds = [kind for kind in by_kind if results.kinds[kind].accident]

        def mostly(place: str) -> str:
            return results.kinds[max(kinds, key=lambda kind: by_kind[kind].get(place, 0))].label

        return [
            {"name": name(place), "total": totals[place], "mostly": mostly(place)}
            for place in heapq.nlargest(_WORST, totals, key=totals.__getitem__)
            if totals[place]
        ]

    def on(layers: str | tuple[str, ...], wanted: bool = True) -> ByKind:
        return {
            kind: {key: x for key, x in sums.items() if key.startswith(layers) == wanted}
            for kind, sums in results.by_obstacle.items()
        }

    by_type: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for (kind, traffic), values in results.by_ship_class.items():
        for ship_type, value in zip(traffic.ships.type, values.tolist(), strict=True):
            by_type[kind][ship_type] += value
    return {
        "Routes": ranked(results.by_route, names.route),
        "Waypoints": ranked(results.by_waypoint, names.waypoint),
        "Structures": ranked(on("structures/"), names.obstacle),
        "Land and shoals": ranked(on("depths/"), names.obstacle),
        "Other obstacles": ranked(on(("structures/", "depths/"), False), names.obstacle),
        "Ship types": ranked(by_type, lambda x: x.removesuffix(", all ships of this type")),
        "Areas": ranked(results.by_area, names.area),
    }


def drift_arithmetic(results: Results) -> tuple[list[str], list[dict[str, Any]]]:
    """The headings of the factors after the hole, and the largest products, summed by route."""
    table = results.details.get("drifting_holes", Table({}))
    if not len(table):
        return [], []
    scenario, names = results.scenario, Names(results.scenario)
    lanes = {
        (lane.leg.id, lane.direction): f"{route.id} {names.direction(lane)}"
        for route in scenario.routes
        for leg in route.legs
        for lane in leg.lanes
    }
    table = table.where(table["candidates"] > 0)
    factors = [name for name in _DRIFT_FACTORS if name in table.columns]
    factors = [x for x in factors if x != "not_rescued" or (table[x] < 1).any()]
    keys = zip(table["leg"], table["direction"], strict=True)
    route = np.array([lanes[key] for key in keys], object)
    table = Table(table.to_dict() | {"route": route})
    by = ("route", "bearing_deg", "obstacle_layer", "obstacle")
    totals = table.sum("candidates", by)
    rows = []
    for key in heapq.nlargest(_LINES, totals, key=totals.__getitem__):
        own = table.where(**dict(zip(by, key, strict=True)))
        rows.append(
            {
                "lane": key[0],
                "bearing": key[1],
                "name": names.obstacle(f"{key[2]}/{key[3]}"),
                "blackouts": own["blackouts"].sum(),
                "rose": own["rose_share"][0],
                "hole": np.average(own["hole"], weights=own["blackouts"]),
                "factors": list(_mean_factors(own, factors)),
                "candidates": totals[key],
            }
        )
    return [_DRIFT_FACTORS[name] for name in factors], rows


def _mean_factors(rows: Table, factors: Iterable[str]) -> Iterator[float]:
    """Each is the mean over the ships that the factors before it leave, so the product holds."""
    left = rows["blackouts"]
    for name in factors:
        yield float(np.average(rows[name], weights=left))
        left = left * rows[name]
