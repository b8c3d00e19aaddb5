"""The data behind the report's pictures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from omrat_framework import Lane, Leg, Results, Table
from omrat_report.shapes import Sheet, short
from omrat_report.tables import leg_name, obstacle_names

_THREE_SIGMA = (0.00135, 0.99865)
_MOST_SPOTS = 8000


def chart_data(results: Results, legs: int, vertices: int) -> dict[str, Any]:
    scenario, sheet, names = results.scenario, Sheet(results.scenario), obstacle_names(results)
    layer = results.layers["legs"]
    worst = [scenario.legs[index] for index in np.argsort(-layer["accidents"], kind="stable")]
    chosen = [leg for leg in worst if any(lane.flow.has_traffic for lane in leg.lanes)][:legs]
    spots = _spots(results, sheet)
    kinds = {
        name: kind
        for run in (results, *results.variants.values())
        for name, kind in run.kinds.items()
    }
    return {
        "kinds": [
            {
                "id": name,
                "label": x.label,
                "accident": x.accident,
                "total": results.totals.get(name, 0),
            }
            for name, x in kinds.items()
        ],
        "north": short(scenario.frame.heading(0)),
        "depths": sheet.depths(vertices),
        "structures": [
            {
                "name": names[f"structures/{x.id}"],
                "path": sheet.path(x.geometry),
                "small": x.geometry.area < 1e5,
                "at": sheet.line(x.geometry.representative_point())[0],
            }
            for x in scenario.structures
        ],
        "features": [
            {"name": names[f"{x.layer}/{x.id}"], "line": sheet.line(line)}
            for x in scenario.features
            if x.layer != "chart_coverage"
            for line in shapely.get_parts(x.geometry.boundary if x.geometry.area else x.geometry)
        ],
        "legs": [
            {"id": leg.id, "line": sheet.points([leg.start, leg.end])} for leg in scenario.legs
        ],
        "bands": [sheet.points(_band(lane)) for lane in scenario.lanes],
        "spots": _largest(list(spots.values())),
        "changes": {
            name: _largest(_changes(spots, _spots(run, sheet)))
            for name, run in results.variants.items()
        },
        "lanes": [
            _lane(results, lane, sheet, names)
            for leg in chosen
            for lane in leg.lanes
            if lane.flow.has_traffic
        ],
        "drift": _drift(results, chosen, sheet),
        "analyses": {
            key: results.analyses[key]
            for key in ("uncertainty", "sensitivity")
            if key in results.analyses
        },
    }


def _band(lane: Lane) -> Any:
    port, starboard = lane.lateral.quantile(_THREE_SIGMA)
    return lane.points([0, lane.length, lane.length, 0], [port, port, starboard, starboard])


def _spots(results: Results, sheet: Sheet) -> dict[Any, dict[str, Any]]:
    """Each frequency once: on an outline if the model says where, else on its leg or waypoint."""
    names = obstacle_names(results)
    legs = {leg.id: leg_name(leg) for leg in results.scenario.legs}
    on_outlines = set(results.stretches["kind"])
    spots = {}
    for layer in ("legs", "waypoints", "stretches"):
        kinds = [
            x
            for x in results.kinds
            if x in results.layers[layer].columns and (layer == "stretches" or x not in on_outlines)
        ]
        for row in results.layers[layer].rows():
            if layer == "stretches":
                name = names[f"{row['layer']}/{row['obstacle']}"]
            else:
                name = f"Leg {legs[row['id']]}" if layer == "legs" else f"Waypoint {row['id']}"
            if values := {kind: row[kind] for kind in kinds if row[kind] > 1e-13}:
                line = sheet.line(row["geometry"].simplify(10))
                spots[name, *line[0], *line[-1]] = {
                    "name": name,
                    "sort": layer,
                    "line": line,
                    "values": values,
                }
    return spots


def _changes(base: Mapping[Any, Any], variant: Mapping[Any, Any]) -> list[dict[str, Any]]:
    changes = []
    for key, spot in {**base, **variant}.items():
        before, after = (run.get(key, {"values": {}})["values"] for run in (base, variant))
        # Less than this can come from the rays falling differently.
        noise = 0.1 if spot["sort"] == "stretches" else 0.002
        steps = {kind: after.get(kind, 0) - before.get(kind, 0) for kind in {**before, **after}}
        if values := {kind: x for kind, x in steps.items() if abs(x) > noise * before.get(kind, 0)}:
            changes.append(spot | {"values": values})
    return changes


def _largest(spots: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """As many as the page can hold, by their share of the largest of each kind."""
    top: dict[str, float] = {}
    for spot in spots:
        top |= {kind: max(top.get(kind, 0), abs(x)) for kind, x in spot["values"].items()}
    ranked = sorted(
        spots, key=lambda spot: -max(abs(x) / top[kind] for kind, x in spot["values"].items())
    )
    return [
        x | {"values": dict(zip(x["values"], short([*x["values"].values()]), strict=True))}
        for x in ranked[:_MOST_SPOTS]
    ]


def _lane(results: Results, lane: Lane, sheet: Sheet, names: Mapping[str, str]) -> dict[str, Any]:
    ships, offsets, gate = lane.ships, lane.flow.offsets, lane.leg.gate_width
    low, high = lane.lateral.quantile([3e-5, 1 - 3e-5])
    edges = np.linspace(low - (high - low) / 20, high + (high - low) / 20, 241)
    data = {
        "leg": lane.leg.id,
        "legName": leg_name(lane.leg),
        "direction": lane.direction,
        "label": lane.flow.label or lane.direction,
        "line": sheet.points([lane.start, lane.end]),
        "length": lane.length,
        "band": short(lane.lateral.quantile(_THREE_SIGMA)),
        "offsets": short((edges[:-1] + edges[1:]) / 2, 6),
        "density": short(lane.lateral.mass(edges[:-1], edges[1:]) / np.diff(edges)),
        "ships": {
            "type": ships.type.tolist(),
            **{x: short(getattr(ships, x), 9) for x in ("count", "length", "draught")},
        },
        "powered": _powered(results, lane, names),
    }
    if len(offsets):
        counts, bins = np.histogram(offsets, int(np.clip(len(offsets) ** 0.5, 5, 50)))
        # Only the ships within the gate were seen, so the bars add up to that share.
        seen = float(lane.lateral.mass(-gate / 2, gate / 2)) if gate else 1.0
        heights = counts / len(offsets) / np.diff(bins) * seen
        data["observed"] = {
            "x": short((bins[:-1] + bins[1:]) / 2, 6),
            "y": short(heights),
            "count": len(offsets),
        }
    return data


def _powered(results: Results, lane: Lane, names: Mapping[str, str]) -> dict[str, Any] | None:
    if "powered_rays" not in results.details:
        return None

    def own(table: Table) -> Table:
        return table.where(leg=lane.leg.id, direction=lane.direction)

    rays, groups, shadows = (
        own(results.details[f"powered_{x}"]) for x in ("rays", "ray_groups", "shadows")
    )
    rows = results.table.where(results.table["obstacle"] != "")
    frequencies = own(rows).sum("frequency", ("kind", "obstacle_layer", "obstacle", "ship_class"))
    obstacles: dict[str, int] = {}

    def number(row: Mapping[str, Any]) -> int:
        return obstacles.setdefault(f"{row['obstacle_layer']}/{row['obstacle']}", len(obstacles))

    classes: list[dict[str, Any]] = [{"hits": []} for _ in range(len(lane.ships))]
    for row in groups.rows():
        classes[row["ship_class"]]["group"] = row["group"]
    for row in shadows.rows():
        entry = classes[row["ship_class"]]
        entry["draught"] = row["draught_m"]
        if row["kind"] == "miss":
            entry["miss"] = row["mass"]
        else:
            frequency = frequencies.get(
                (row["kind"], row["obstacle_layer"], row["obstacle"], row["ship_class"]), 0
            )
            entry["hits"].append(
                [
                    number(row),
                    int(row["kind"][-1]),
                    *short([row["mass"], row["mean_distance_m"], frequency]),
                ]
            )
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
    return {"classes": classes, "rays": lines, "obstacles": [names[key] for key in obstacles]}


def _drift(results: Results, legs: list[Leg], sheet: Sheet) -> dict[str, Any] | None:
    if "drifting_rose" not in results.details:
        return None
    rose, repair = results.details["drifting_rose"], results.details["drifting_repair"]
    corridors = results.details.get("drifting_corridors", Table({})).rows()
    names = {leg.id: leg_name(leg) for leg in legs}
    holes = results.details.get("drifting_holes", Table({})).sum(
        "candidates", ("leg", "bearing_deg")
    )
    return {
        "rose": {name: short(rose[name]) for name in rose.columns},
        "repair": {name: short(repair[name]) for name in repair.columns},
        "corridors": [
            {
                "leg": names[row["leg"]],
                "bearing": row["bearing_deg"],
                "draught": row["draught_m"],
                "distance": row["distance_m"],
                "candidates": holes.get((row["leg"], row["bearing_deg"]), 0),
                "path": sheet.path(row["geometry"].simplify(5)),
                "box": sheet.points(np.reshape(row["geometry"].bounds, (2, 2))),
            }
            for row in corridors
            if row["leg"] in names and not row["geometry"].is_empty
        ],
    }
