"""The data behind the panels on traffic, on ships under power and on ships adrift."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from omrat_framework import Lane, Results, Route, Table
from omrat_report.names import Names
from omrat_report.scenes import Bands
from omrat_report.shapes import Sheet, short
from omrat_report.tables import accidents

_MOST_PARTS = 6  # of one route


class Panels:
    """Each panel offers the `most` worst routes, and a few parts of each of them."""

    def __init__(self, results: Results, most: int, bands: Bands) -> None:
        # The models' working is that of the longest period.
        results = max(results.periods.values(), key=lambda x: x.share, default=results)
        scenario = results.scenario
        self._results, self._bands = results, bands
        self._sheet, self._names = Sheet(scenario.frame), Names(scenario)
        risk = accidents(results, results.by_route)
        sailed = dict.fromkeys(scenario.route_of(lane.leg) for lane in scenario.lanes)
        self._routes = sorted(sailed, key=lambda route: -risk.get(route.id, 0))[:most]
        self._parts = int(np.clip(2 * most // (len(self._routes) or 1), 1, _MOST_PARTS))

    def data(self) -> dict[str, Any]:
        risk = accidents(self._results, self._results.by_leg)
        powered = list(self._powered())
        hit = any(each["hits"] for lane in powered for each in lane["powered"]["classes"])
        return {
            "traffic": [part for route in self._routes for part in self._traffic(route, risk)],
            "powered": powered if hit else [],
            "drift": self._drift(),
        }

    def _traffic(self, route: Route, risk: dict[str, float]) -> Iterator[dict[str, Any]]:
        """The worst parts of a route, where a part is as long as its traffic stays the same."""

        def traffic(forward: Lane) -> list[Any]:
            return [
                (x.ships.count.tolist(), self._bands.edges(x).tolist(), len(x.flow.offsets))
                for x in (forward, forward.opposite)
                if x.flow.has_traffic
            ]

        parts = [list(lanes) for key, lanes in groupby(route.lanes("forward"), traffic) if key]
        parts.sort(key=lambda lanes: -sum(risk.get(lane.leg.id, 0) for lane in lanes))
        for lanes in parts[: self._parts]:
            yield {
                "name": self._names.route(route.id),
                "part": self._names.span(lanes[0].leg, lanes[-1].leg),
                "lanes": [
                    self._lane(lane) | _observed(lane)
                    for lane in (lanes[0], lanes[0].opposite)
                    if lane.flow.has_traffic
                ],
            }

    def _lane(self, lane: Lane) -> dict[str, Any]:
        ships, direction = lane.ships, self._names.direction(lane)
        low, high = lane.lateral.quantile([3e-5, 1 - 3e-5])
        edges = np.linspace(low - (high - low) / 20, high + (high - low) / 20, 241)
        return {
            "direction": direction,
            "label": lane.flow.label or direction,
            "offsets": short((edges[:-1] + edges[1:]) / 2, 6),
            "density": short(lane.lateral.mass(edges[:-1], edges[1:]) / np.diff(edges)),
            "ships": {
                "type": ships.type.tolist(),
                **{x: short(getattr(ships, x), 6) for x in ("count", "length")},
            },
        }

    def _powered(self) -> Iterator[dict[str, Any]]:
        """The worst lanes of each route, in each direction."""
        results = self._results
        if "powered_rays" not in results.details:
            return
        tables = [results.details[f"powered_{x}"] for x in ("rays", "ray_groups", "shadows")]
        kinds = set(tables[-1]["kind"])
        risk: dict[Any, float] = defaultdict(float)
        for (kind, lane), frequencies in results.by_ship_class.items():
            if kind in kinds:
                risk[lane] += frequencies.sum()
        chosen = []
        for route in self._routes:
            for lanes in (route.lanes("forward"), route.lanes("reverse")):
                # Neighbours on a finely drawn curve look alike, so take one from each stretch.
                size = -(-len(lanes) // self._parts)
                stretches = [lanes[n : n + size][::-1] for n in range(0, len(lanes), size)]
                worst = [max(stretch, key=risk.__getitem__) for stretch in reversed(stretches)]
                worst = sorted((x for x in worst if x.flow.has_traffic), key=lambda x: -risk[x])
                chosen += [(route, lane) for lane in worst]
        parts = [_by_lane(x, [lane for _, lane in chosen]) for x in (*tables, results.ship_rows)]
        for (route, lane), *own in zip(chosen, *parts, strict=True):
            if len(own[2]):
                yield self._lane(lane) | {
                    "name": self._names.route(route.id),
                    "part": self._names.span(lane.leg, lane.leg),
                    "line": self._sheet.points([lane.start, lane.end]),
                    "length": lane.length,
                    "band": short(self._bands.edges(lane)),
                    "total": risk[lane],
                    "powered": _rays(lane, self._names, *own),
                }

    def _drift(self) -> dict[str, Any] | None:
        details, scenario = self._results.details, self._results.scenario
        if "drifting_rose" not in details:
            return None
        routes = {leg.id: route.id for route in scenario.routes for leg in route.legs}
        candidates: dict[Any, float] = defaultdict(float)
        holes = details.get("drifting_holes", Table({})).sum("candidates", ("leg", "bearing_deg"))
        for (leg, bearing), value in holes.items():
            candidates[routes.get(leg), bearing] += value
        corridors: dict[str, dict[float, list[Any]]] = {route.id: {} for route in self._routes}
        for row in details.get("drifting_corridors", Table({})).rows():
            if (route := routes[row["leg"]]) in corridors and not row["geometry"].is_empty:
                corridors[route].setdefault(row["bearing_deg"], []).append(row)
        rose, repair = details["drifting_rose"], details["drifting_repair"]
        return {
            "rose": {name: short(rose[name]) for name in rose.columns},
            "repair": {name: short(repair[name]) for name in repair.columns},
            "corridors": [
                {
                    "name": self._names.route(route),
                    "bearing": bearing,
                    "candidates": candidates[route, bearing],
                    **self._corridor(rows),
                }
                for route, by_bearing in corridors.items()
                if scenario.depths or scenario.structures
                for bearing, rows in by_bearing.items()
            ],
        }

    def _corridor(self, rows: Sequence[dict[str, Any]]) -> dict[str, Any]:
        whole = shapely.union_all([row["geometry"] for row in rows])
        return {
            "draught": max(row["draught_m"] for row in rows),
            "distance": max(row["distance_m"] for row in rows),
            "path": self._sheet.path(whole.simplify(5)),
            "box": self._sheet.box(whole),
        }


def _observed(lane: Lane) -> dict[str, Any]:
    offsets, gate = lane.flow.offsets, lane.leg.gate_width
    if not len(offsets):
        return {}
    counts, bins = np.histogram(offsets, int(np.clip(len(offsets) ** 0.5, 5, 50)))
    # Only the ships within the gate were seen, so the bars add up to that share.
    seen = float(lane.lateral.mass(-gate / 2, gate / 2)) if gate else 1.0
    heights = counts / len(offsets) / np.diff(bins) * seen
    middles = short((bins[:-1] + bins[1:]) / 2, 6)
    return {"observed": {"x": middles, "y": short(heights), "count": len(offsets)}}


def _by_lane(table: Table, lanes: Sequence[Lane]) -> list[Table]:
    """The rows of each lane, found in one pass."""
    numbers = {(lane.leg.id, lane.direction): n for n, lane in enumerate(lanes)}
    keys = zip(table["leg"], table["direction"], strict=True)
    owner = np.fromiter((numbers.get(key, -1) for key in keys), int, len(table))
    wanted, owner = table.where(owner >= 0), owner[owner >= 0]
    return [wanted.where(owner == n) for n in range(len(lanes))]


def _rays(
    lane: Lane, names: Names, rays: Table, groups: Table, shadows: Table, rows: Table
) -> dict[str, Any]:
    frequencies = rows.sum("frequency", ("kind", "obstacle_layer", "obstacle", "ship_class"))
    obstacles: dict[str, int] = {}

    def number(row: dict[str, Any]) -> int:
        return obstacles.setdefault(f"{row['obstacle_layer']}/{row['obstacle']}", len(obstacles))

    classes = [{"hits": [], "draught": x} for x in lane.ships.draught.tolist()]
    for row in groups.rows():
        classes[row["ship_class"]]["group"] = row["group"]
    for row in shadows.rows():
        entry = classes[row["ship_class"]]
        entry["draught"] = row["draught_m"]
        if row["kind"] == "miss":
            entry["miss"] = row["mass"]
        else:
            key = (row["kind"], row["obstacle_layer"], row["obstacle"], row["ship_class"])
            figures = short([row["mass"], row["mean_distance_m"], frequencies.get(key, 0)])
            entry["hits"].append([number(row), int(row["kind"][-1]), *figures])
    lines = [
        [
            x["group"],
            number(x),
            x["depth_m"],
            x["before_m"],
            *(round(x[key], 1) for key in ("from_offset_m", "to_offset_m", "distance_m")),
        ]
        for x in rays.rows()
    ]
    return {"classes": classes, "rays": lines, "obstacles": list(map(names.obstacle, obstacles))}
