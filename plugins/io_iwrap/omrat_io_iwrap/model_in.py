"""Reading a model: legs, areas and bridges."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import attrs
import shapely

from omrat_framework import DepthArea, Flow, Leg, Scenario, Structure, gis, warn
from omrat_framework.reading import read_text
from omrat_io_iwrap.elements import Tag, follow, guid, left_to_default, parse_xml
from omrat_io_iwrap.seal import noted_distance
from omrat_io_iwrap.settings_in import divisor_rules, read_settings
from omrat_io_iwrap.terms import WAYS, Options
from omrat_io_iwrap.traffic_in import read_lateral, read_ships

_LINE_WIDTH = 1.0  # metres, for an area that is drawn as a line


def read(path: Path, options: Options) -> Scenario:
    text = read_text(path)
    model = parse_xml(text, path)
    network = _Network(model)
    legs = [network.leg(key, tag) for key, tag in network.legs.items()]
    settings = read_settings(model, legs, network.rules, options, noted_distance(text))
    scenario = Scenario.build(legs, settings=settings)
    scenario = scenario.adding(_areas(model, scenario))
    return scenario.adding(_missing_spans(model, scenario), crs=scenario.frame.crs)


def _position(tag: Tag, lon: str = "lon", lat: str = "lat") -> tuple[float, float]:
    return tag[lon].number(minimum=-360, maximum=360), tag[lat].number(minimum=-90, maximum=90)


def _outline(area: Tag) -> list[tuple[float, float]]:
    """Plain numbers are read at once. Anything else takes the slow way, which names the place."""
    with suppress(KeyError, ValueError):
        points = [(float(x["lon"]), float(x["lat"])) for x in area.raw("polygon/item")]
        if all(abs(lon) <= 360 and abs(lat) <= 90 for lon, lat in points):
            return points
    return [_position(x) for x in area.all("polygon/item")]


class _Network:
    def __init__(self, model: Tag) -> None:
        self._model = model
        self._waypoints = model.by_guid("waypoints/waypoint")
        self._traffic = model.by_guid("traffic_distributions/traffic_distribution")
        self._aspects = model.by_guid("manoeuvring_aspects_legs/manoeuvring_aspects_leg")
        self._interval = model.first("global_settings/misc").get("meantime_between_checks")
        self.legs = model.by_guid("legs/leg")
        self._ids: dict[str, str] = {}
        for number, (key, tag) in enumerate(self.legs.items(), 1):
            name = tag.get("name").text(str(number))
            self._ids[key] = f"{name} #{number}" if name in self._ids.values() else name
        self.rules: list[dict[str, Any]] = []
        for tag in self._waypoints.values():
            lon, lat = _position(tag, "longitude", "latitude")
            spot = shapely.box(lon - 2e-5, lat - 1e-5, lon + 2e-5, lat + 1e-5).wkt
            self.rules += divisor_rules(tag, {"area": spot})

    def leg(self, key: str, tag: Tag) -> Leg:
        tag.not_modelled(is_canal=False, use_drift_direction=False, use_drift_param=False)
        ends = [follow(tag[f"{end}_waypoint_guid"], self._waypoints) for end in ("first", "last")]
        start, end = (_position(x, "longitude", "latitude") for x in ends)
        forward, reverse = (self._flow(key, tag, direction) for direction in WAYS)
        return Leg(
            self._ids[key],
            start,
            end,
            forward,
            reverse,
            gate_width=tag.get("max_width").number(0, minimum=0) or None,
        )

    def _flow(self, key: str, leg: Tag, direction: str) -> Flow:
        way, end = WAYS[direction]
        where = {"legs": [self._ids[key]], "direction": direction}
        reach = leg.get(f"max_extension_{end}")
        if reach.blank and (usual := self._model.get("default_max_leg_extension_length")).blank:
            left_to_default(reach, "50 km")
        elif reach.blank:
            reach = usual
        flow = Flow(
            overrun=None if reach.blank else reach.number(minimum=0, maximum=1e6),
            turns=self._turns(key, follow(leg[f"{end}_waypoint_guid"], self._waypoints)),
        )
        if guid(link := leg.get(f"traffic_distribution_{way}_guid")).strip("0-"):
            scale = self._model.get("trafficAdjustmentFactor").number(1, minimum=0)
            ships, rules = read_ships(follow(link, self._traffic), scale)
            self.rules += [rule | where for rule in rules]
            flow = attrs.evolve(flow, ships=ships)
        link = leg.get(f"man_aspects_{way}_guid")
        if not flow.has_traffic and guid(link) not in self._aspects:
            return flow
        aspects = follow(link, self._aspects)
        aspects.not_modelled(aton_reduction_factor=1, limit_width=False)
        self.rules += divisor_rules(aspects, where) if flow.has_traffic else []
        seconds = aspects.get("grounding_check_time").number(0, minimum=0, maximum=1e6)
        seconds = seconds or self._interval.number(0, minimum=0, maximum=1e6)
        if not seconds:
            left_to_default(self._interval, "180 s")
        return attrs.evolve(flow, lateral=read_lateral(aspects), check_interval=seconds or None)

    def _turns(self, key: str, waypoint: Tag) -> dict[str, float]:
        rows = waypoint.all("leg_leg_distributions/leg_leg_distribution")
        shares, automatic = {}, []
        # OMRAT 0.13.1 writes a row from each leg to itself, by which it means no U-turn.
        for row in (x for x in rows if guid(x["from_leg_uid"]) == key != guid(x["to_leg_uid"])):
            row.not_modelled(season=-1)
            if (onward := self._ids.get(guid(row["to_leg_uid"]))) is None:
                warn("Turning shares to legs that do not exist were left out", row.place)
            elif row["method"].choice(("MANUAL", "AUTOMATIC")) == "MANUAL":
                shares[onward] = row["fraction"].number(minimum=0, maximum=1)
            else:
                automatic.append(onward)
        rest = max(1 - sum(shares.values()), 0)
        return shares | {onward: rest / len(automatic) for onward in automatic}


def _areas(model: Tag, scenario: Scenario) -> Iterator[DepthArea | Structure]:
    for number, tag in enumerate(model.all("areas/area_polygon"), 1):
        tag.not_modelled(causationReductionFactor=1)
        name, points = tag.get("name").text(str(number)), _outline(tag)
        if len(set(points)) < 2:
            warn("Polygons with no area were left out", tag.place, "Draw them with a width.")
            continue
        if tag.get("is_line").flag(False) or len(set(points)) < 3:
            warn(f"Areas drawn as lines were made {_LINE_WIDTH:g} m wide", name)
            line = scenario.place(shapely.LineString(points), name=tag.place)
            area = scenario.frame.to_lonlat(gis.footprint(line, None, _LINE_WIDTH))
        else:
            area = shapely.Polygon(points)
        if tag["type"].choice("01", "type") == "0":
            yield DepthArea(name, area, tag["depth"].number(minimum=-9000, maximum=12_000))
        elif tag.get("structure_type").text("").lower() == "bridge":
            yield Structure(
                name,
                area,
                max(-tag["depth"].number(), 0) or None,
                attributes={"structure_type": "Bridge"},
            )
        else:
            yield Structure(name, area)


def _missing_spans(model: Tag, scenario: Scenario) -> Iterator[Structure]:
    """IWRAP repeats each span of a bridge as an area. These are the spans that it has not."""
    spans = [
        x.geometry for x in scenario.structures if x.attributes.get("structure_type") == "Bridge"
    ]
    for bridge in model.all("bridges/bridge"):
        for number, (one, other) in enumerate(pairwise(bridge.all("bridge_polyline/item")), 1):
            line = scenario.place(
                shapely.LineString([_position(one), _position(other)]), name=bridge.place
            )
            if line.length and not shapely.intersects(spans, line.centroid).any():
                area = gis.footprint(
                    line, None, one.get("width").number(0, minimum=0, maximum=1e4) or _LINE_WIDTH
                )
                name = f"{bridge.get('name').text('bridge')}-{number}"
                yield Structure(
                    name,
                    area,
                    one["height"].number(minimum=0) or None,
                    attributes={"structure_type": "Bridge"},
                )
