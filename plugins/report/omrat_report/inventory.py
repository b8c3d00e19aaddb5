"""Tables of what a scenario holds: its routes, its area traffic and its chart."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from omrat_framework import Results, Route, Scenario
from omrat_report.grids import Grid, grid, table_of
from omrat_report.names import FEW_AREAS, Names, is_awash
from omrat_report.tables import accidents

_UNITS = {
    "Length": "km",
    "Forward": "ships a year",
    "Reverse": "ships a year",
    "Deepest draught": "m",
    "Accidents": "per year",
    "Size": "km²",
    "Ships present": "on average",
}


def traffic(scenario: Scenario, most: int, results: Results | None = None) -> Iterator[Grid]:
    """With `results`, the rows also have their accidents, and the worst come first."""
    names = Names(scenario)
    routes = {route.id: _route(route, names) for route in scenario.routes}
    varied = any(len(route.legs) > 1 for route in scenario.routes)
    note = "The counts are means over the length of each route. " * varied
    if results:
        note += "Collisions at waypoints are left out."
        routes = _ranked(routes, accidents(results, results.by_route))
    yield _grid(list(routes.values()), most, "Routes", note, "results.gpkg" if results else "")
    areas = {
        area.id: {"Area": area.id, "Size": area.geometry.area / 1e6, **_fleet([area.ships])}
        for area in scenario.area_traffic
    }
    note = "These ships follow no route. They are spread evenly over their area, on any heading."
    if len(areas) > FEW_AREAS:
        size = sum(row["Size"] for row in areas.values())
        note += f" There are {len(areas):,} areas, of {size:,.0f} km² in all."
        yield _grid(_by_type(scenario), most, "Area traffic", note)
    elif areas:
        areas = _ranked(areas, accidents(results, results.by_area)) if results else areas
        yield _grid(list(areas.values()), most, "Area traffic", note)


def chart(scenario: Scenario, most: int) -> Iterator[Grid]:
    depths = np.array([x.depth for x in scenario.depths])
    water = depths[depths > 0]
    awash = sum(map(is_awash, scenario.depths))
    layers = Counter(feature.layer for feature in scenario.features)
    spans = [x.clearance for x in scenario.structures if x.clearance is not None]
    rows = [
        ("Land", len(depths) - len(water) - awash, ""),
        *([("Drying, awash or not sounded", awash, "They stop every ship")] if awash else []),
        ("Depth areas", len(water), _range("From", water.tolist(), "m deep")),
        ("Structures", len(scenario.structures), _range("Clearances from", spans, "m")),
        *((f"Layer {name}", count, "") for name, count in layers.items()),
    ]
    headings = ("Part", "Count", "Remark")
    yield _grid([dict(zip(headings, row, strict=True)) for row in rows], most, "Chart")


def _range(start: str, values: list[float], unit: str) -> str:
    return f"{start} {min(values):.4g} to {max(values):.4g} {unit}" if values else ""


def _route(route: Route, names: Names) -> dict[str, Any]:
    row: dict[str, Any] = {"Route": names.route(route.id), "Length": route.length / 1000}
    forward, reverse = route.lanes("forward"), route.lanes("reverse")
    for heading, lanes in (("Forward", forward), ("Reverse", reverse)):
        row[heading] = sum(lane.ships.count.sum() * lane.length for lane in lanes) / route.length
    draughts = np.concatenate([x.ships.draught[x.ships.count > 0] for x in (*forward, *reverse)])
    return row | {"Deepest draught": max(draughts, default=None)}


def _by_type(scenario: Scenario) -> list[dict[str, Any]]:
    fleets = [area.ships for area in scenario.area_traffic]
    types = dict.fromkeys(name for ships in fleets for name in ships.type)
    rows = [{"Ship type": name, **_fleet(fleets, name)} for name in types]
    return sorted(rows, key=lambda row: -row["Ships present"])


def _fleet(fleets: list[Any], ship_type: str | None = None) -> dict[str, Any]:
    types, counts, draughts = (
        np.concatenate([getattr(ships, name) for ships in fleets])
        for name in ("type", "count", "draught")
    )
    own = (counts > 0) & (True if ship_type is None else types == ship_type)
    return {"Ships present": counts[own].sum(), "Deepest draught": max(draughts[own], default=None)}


def _ranked(rows: dict[str, dict[str, Any]], risk: dict[str, float]) -> dict[str, dict[str, Any]]:
    worst = sorted(rows, key=lambda id: -risk.get(id, 0))
    return {id: rows[id] | {"Accidents": risk.get(id, 0.0)} for id in worst}


def _grid(
    rows: list[dict[str, Any]], most: int, title: str, note: str = "", file: str = ""
) -> Grid:
    columns = defaultdict(list)
    for row in rows:
        for name, value in row.items():
            columns[name].append(value)
    return grid(table_of(columns, title=title, note=note, units=_UNITS), most, file)
