"""The rows of the report's tables."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from omrat_framework import DepthArea, Leg, Results

_WORST = 6
_LINES = 12


def leg_name(leg: Leg) -> str:
    return leg.id if leg.name in ("", leg.id) else f"{leg.name} ({leg.id})"


def obstacle_names(results: Results) -> dict[str, str]:
    """What to call each obstacle, by its "layer/id"."""
    names = {}
    for (layer, id), x in results.scenario.obstacles.items():
        if isinstance(x, DepthArea):
            sort = "Land" if x.depth <= 0 else f"{x.depth:g} m depth"
            name = sort if id.lower() in ("land", f"{x.depth:g} m") else f"{sort} ({id})"
        else:
            name = (
                id
                if layer == "structures" and not id.isdigit()
                else f"{'Structure' if layer == 'structures' else layer} {id}"
            )
        names[f"{layer}/{id}"] = name
    return names


def worst(results: Results) -> dict[str, list[dict[str, Any]]]:
    """For each sort of place, the worst ones and the kind that leads there."""
    legs, obstacles = (
        {leg.id: leg_name(leg) for leg in results.scenario.legs},
        obstacle_names(results),
    )

    def ranked(entries: Iterable[tuple[str, str, float]]) -> list[dict[str, Any]]:
        sums: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for kind, place, value in entries:
            if value and results.kinds[kind].accident:
                sums[place][results.kinds[kind].label] += value
        rows = [
            {"name": place, "total": sum(x.values()), "mostly": max(x, key=x.__getitem__)}
            for place, x in sums.items()
        ]
        return sorted(rows, key=lambda row: row["total"], reverse=True)[:_WORST]

    def flat(
        by_kind: dict[str, dict[str, float]], names: dict[str, str]
    ) -> Iterable[tuple[str, str, float]]:
        return (
            (kind, names.get(x, x), value)
            for kind, sums in by_kind.items()
            for x, value in sums.items()
        )

    by_class = results.by_ship_class.items()
    return {
        "Legs": ranked(flat(results.by_leg, legs)),
        "Waypoints": ranked(flat(results.by_waypoint, {})),
        "Obstacles": ranked(flat(results.by_obstacle, obstacles)),
        "Ship types": ranked(
            (kind, *x)
            for (kind, lane), values in by_class
            for x in zip(lane.ships.type, values.tolist(), strict=True)
        ),
    }


def drift_arithmetic(results: Results) -> list[dict[str, Any]]:
    if (table := results.details.get("drifting_holes")) is None:
        return []
    names = obstacle_names(results)
    rows = sorted(table.where(table["candidates"] > 0).rows(), key=lambda row: -row["candidates"])
    return [
        row | {"name": names[f"{row['obstacle_layer']}/{row['obstacle']}"]} for row in rows[:_LINES]
    ]


def variants(results: Results) -> list[dict[str, Any]]:
    """For each kind and for all accidents, the base's total and each variant's."""
    runs = [results, *results.variants.values()]
    kinds = {name: kind for run in runs for name, kind in run.kinds.items() if kind.accident}
    rows = [
        {"label": kind.label, "totals": [x.totals.get(name) for x in runs]}
        for name, kind in kinds.items()
    ]
    return [*rows, {"label": "All accidents", "totals": [run.accidents for run in runs]}]


def assumptions(results: Results) -> dict[str, list[Any]]:
    sections: dict[str, list[Any]] = {}
    for item in results.assumptions:
        sections.setdefault(item.section, []).append(item)
    return sections
