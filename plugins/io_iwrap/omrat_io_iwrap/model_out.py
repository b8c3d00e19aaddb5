"""Writing a model: waypoints, legs and areas."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import attrs
import numpy as np
import shapely

from omrat_framework import DepthArea, InputError, Lane, Normal, Scenario, Settings, warn
from omrat_io_iwrap.seal import sealed
from omrat_io_iwrap.settings_out import Divisors, add_settings
from omrat_io_iwrap.terms import AT_WAYPOINTS, FACTORS, WAYS, Options
from omrat_io_iwrap.traffic_out import add_traffic
from omrat_io_iwrap.writing import add, add_distribution, guid_of, lost


def write(scenario: Scenario, path: Path, options: Options, settings: Settings) -> None:
    if "powered" not in settings.options:
        raise InputError(
            "this format holds the powered model's settings", "Do not disable that plugin."
        )
    for what in scenario.extras(kept=["structure_type"]):
        lost(what)
    for route in (x for x in scenario.routes if len(x.legs) > 1):
        warn(
            "IWRAP's format cannot hold routes, so their parts are separate legs. Each vertex "
            "becomes a full turn to miss, and a curve is no longer one bend",
            f"route {route.id} ({len(route.legs)} legs)",
            "Expect more powered accidents there, and other bend collisions. "
            "The step join_legs makes routes again when the file is read here.",
        )
    if closed := [leg.id for leg in scenario.legs if leg.closed]:
        lost(f"closed legs, so they are left out: {', '.join(closed)}")
        scenario = attrs.evolve(scenario, legs=[leg for leg in scenario.legs if not leg.closed])
    scenario = settings.filled(scenario)
    root = add(
        Element("file"),
        "riskmodel",
        name=path.stem,
        guid=guid_of("model", path.stem),
        fv=2,
        major=1,
        minor=20,
        seasons=0,
        current_season=-1,
        ship_type_version="1.0",
        trafficAdjustmentFactor=1,
        use_built_in_shiptypes=True,
        use_anchor_check=True,
    )
    names = (
        "traffic_distributions",
        "waypoints",
        "manoeuvring_aspects_legs",
        "legs",
        "areas",
        "traffic_areas",
    )
    parts = {name: add(root, name) for name in names}
    divisors, powered = Divisors(settings), settings.options["powered"]
    ends = _add_waypoints(parts["waypoints"], scenario)
    for leg in scenario.legs:
        links: dict[str, Any] = {}
        for lane in leg.lanes:
            way, end = WAYS[lane.direction]
            interval, reach = powered.limits(lane, scenario.route_of(leg).after(lane))
            links |= {
                f"{end}_waypoint_guid": ends[lane],
                f"max_extension_{end}": reach if interval else 0,
                f"traffic_distribution_{way}_guid": add_traffic(
                    parts["traffic_distributions"], lane
                ),
                f"man_aspects_{way}_guid": _add_aspects(
                    parts["manoeuvring_aspects_legs"], lane, interval, divisors
                ),
            }
        widths = {powered.width(lane) for lane in leg.lanes if lane.flow.has_traffic}
        if len(widths) > 1:
            lost("another max_width_m for each direction of a leg, so the wider one holds")
        width = max(widths, default=math.inf)
        add(
            parts["legs"],
            "leg",
            guid=guid_of("leg", leg.id),
            name=leg.id,
            max_width=leg.gate_width or 5000,
            max_width_powered=width if math.isfinite(width) else -1,
            **links,
        )
    if any(leg.name not in ("", leg.id) for leg in scenario.legs):
        lost("both an id and a name for a leg, so legs go by their ids")
    if any(len(lane.flow.offsets) for lane in scenario.lanes):
        lost("observed offsets")
    _add_areas(parts["areas"], scenario)
    add_settings(root, scenario, settings, divisors, options)
    ElementTree.indent(root)
    model = ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True).decode()
    distance_from = settings.models.get("drifting", {}).get("distance_from", "leg_center")
    path.write_bytes(sealed(model, distance_from).encode())


def _add_waypoints(parent: Element, scenario: Scenario) -> dict[Lane, str]:
    ends: dict[Lane, str] = {}
    for waypoint in (x for x in scenario.waypoints if not x.is_crossing):
        lon, lat = scenario.frame.to_lonlat(waypoint.position)
        own = guid_of("waypoint", waypoint.id)
        neutral = {FACTORS[kind][1]: 1 for kind in AT_WAYPOINTS}
        tag = add(
            parent,
            "waypoint",
            guid=own,
            name=waypoint.id,
            latitude=lat,
            longitude=lon,
            type="NORMAL",
            **neutral,
        )
        rows = add(tag, "leg_leg_distributions")
        for move in waypoint.movements:
            legs = (move.arriving.leg.id, move.leaving.leg.id)
            if legs[0] == legs[1]:
                lost("ships that turn back along their own leg, so they follow the others")
            add(
                rows,
                "leg_leg_distribution",
                guid=guid_of(waypoint.id, *legs),
                name=" to ".join(legs),
                from_leg_uid=guid_of("leg", legs[0]),
                to_leg_uid=guid_of("leg", legs[1]),
                fraction=move.share,
                method="MANUAL",
                season=-1,
            )
        ends |= dict.fromkeys(waypoint.arriving, own)
    return ends


def _add_aspects(parent: Element, lane: Lane, interval: float, divisors: Divisors) -> str:
    own = guid_of("aspects", str(lane))
    tag = add(
        parent,
        "manoeuvring_aspects_leg",
        guid=own,
        name=str(lane),
        grounding_check_time=interval,
        aton_reduction_factor=1,
        **divisors.of(lane),
    )
    mixture = add(tag, "mixed_dist", scale=1)
    for part in lane.flow.lateral.as_mixture(str(lane)).parts if lane.flow.lateral else ():
        if isinstance(part, Normal):
            name, values = "Normal", {"Mean": part.mean, "Std. Dev.": part.std}
        else:
            name, values = "Uniform", {"Lower Bound": part.low, "Upper Bound": part.high}
        add_distribution(mixture, "mixed_dist_item", name, values, weight=part.weight)
    return own


def _add_areas(parent: Element, scenario: Scenario) -> None:
    cut = False
    for area in scenario.chart.obstacles:
        if isinstance(area, DepthArea):
            sort = {"type": 0, "depth": area.depth, "structure_type": ""}
        else:
            sort = {
                "type": 1,
                "depth": -(area.clearance or 1),
                "structure_type": "Bridge" if area.clearance else "Other",
            }
        pieces = list(_without_holes(area.geometry))
        cut |= len(pieces) > 1
        for number, piece in enumerate(pieces, 1):
            name = area.id if len(pieces) == 1 else f"{area.id}_{number}"
            own = guid_of(area.layer, area.id, number)
            ring = add(
                add(
                    parent,
                    "area_polygon",
                    guid=own,
                    name=name,
                    is_line=False,
                    causationReductionFactor=1,
                    **sort,
                ),
                "polygon",
            )
            for index, (lon, lat) in enumerate(
                scenario.frame.to_lonlat(shapely.get_coordinates(piece)[:-1]).tolist()
            ):
                add(ring, "item", guid=guid_of(own, index), lat=lat, lon=lon)
    if cut:
        lost("areas with holes or several parts, so those are cut into numbered pieces")


def _without_holes(geometry: Any) -> Iterator[Any]:
    """Cut through the middle hole, again and again."""
    for part in shapely.get_parts(geometry):
        if not isinstance(part, shapely.Polygon) or part.is_empty:
            continue
        holes = [hole for hole in shapely.polygons(shapely.get_rings(part)[1:]) if hole.area > 1e-4]
        if not holes:
            yield shapely.Polygon(part.exterior)
            continue
        box = shapely.bounds(holes)
        x = np.sort(box[:, 0] + box[:, 2])[len(box) // 2] / 2
        west, south, east, north = part.bounds
        for side in (west - 1, east + 1):
            yield from _without_holes(
                part & shapely.box(min(side, x), south - 1, max(side, x), north + 1)
            )
