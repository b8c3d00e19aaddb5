"""What the report calls routes, places on them, and obstacles."""

from functools import cached_property
from typing import Any

import shapely

from omrat_framework import AreaTraffic, DepthArea, Lane, Leg, Results, Route, Scenario, Waypoint
from omrat_report.wording import angle

BASE = "Base case"
FEW_AREAS = 15  # more than this is a grid, whose cells mean little one by one
_AT_END = 2.0  # metres


def is_awash(area: DepthArea) -> bool:
    """A sea chart marks what has no depth and yet is not land, such as a rock or a drying bank."""
    return area.depth <= 0 and bool(area.attributes.get("awash"))


class Names:
    """For the places of some scenarios. Where they have the same id, the last one's holds."""

    def __init__(self, *scenarios: Scenario) -> None:
        self._scenarios = scenarios

    @classmethod
    def of(cls, results: Results) -> "Names":
        """For all that has a frequency, even if only one period has it."""
        return cls(*(period.scenario for period in results.periods.values()), results.scenario)

    def route(self, id: str) -> str:
        """A route's id, after its name if all its legs have the same one."""
        name, *others = {leg.name for leg in self.routes[id].legs}
        return id if others or name in ("", id) else f"{name} ({id})"

    def span(self, first: Leg, last: Leg) -> str:
        """Where some legs that follow each other lie on their route."""
        start, end = self._positions[first][2], self._positions[last][2] + last.length
        digits = 1 if end - start >= 200 else 2
        return f"km {start / 1000:.{digits}f} to {end / 1000:.{digits}f}"

    def direction(self, lane: Lane) -> str:
        """Which way a lane runs along its route. Its leg may be drawn the other way."""
        return "forward" if lane == self._positions[lane.leg][1] else "reverse"

    def waypoint(self, id: str) -> str:
        """A waypoint by its routes, with the distance along one that passes through it."""
        waypoint = self.waypoints[id]
        routes = dict.fromkeys(self._positions[leg][0] for leg in waypoint.legs)
        if all(len(route.legs) == 1 for route in routes):
            return id
        point, places, located = shapely.Point(waypoint.position), [], False
        for route in routes:
            along = route.line.project(point)
            inside = len(route.legs) > 1 and _AT_END < along < route.length - _AT_END
            if not located and (inside or len(routes) == 1):
                places.append(f"{route.id} at km {along / 1000:.1f}")
                located = True
            else:
                places.append(route.id)
        return (" x " if waypoint.is_crossing else " + ").join(places)

    def area(self, id: str) -> str:
        """One of many areas is a cell of a grid, which only its position tells from the others."""
        if len(self.areas) <= FEW_AREAS:
            return id
        centre = self.areas[id].geometry.centroid.coords[0]
        lon, lat = self._scenarios[-1].frame.to_lonlat(centre)
        return f"{id} at {angle(lat, 'NS')} {angle(lon, 'EW')}"

    def obstacle(self, key: str) -> str:
        """An obstacle by its "layer/id"."""
        obstacle = self._obstacles[key]
        layer, id = obstacle.layer, str(obstacle.id)
        if isinstance(obstacle, DepthArea):
            dry = "Awash" if is_awash(obstacle) else "Land"
            sort = dry if obstacle.depth <= 0 else f"{obstacle.depth:g} m depth"
            return sort if id.lower() in ("land", f"{obstacle.depth:g} m") else f"{sort} ({id})"
        if layer == "structures":
            return f"Structure {id}" if id.isdigit() else id
        return f"{layer} {id}"

    @cached_property
    def routes(self) -> dict[str, Route]:
        return {route.id: route for x in self._scenarios for route in x.routes}

    @cached_property
    def waypoints(self) -> dict[str, Waypoint]:
        return {waypoint.id: waypoint for x in self._scenarios for waypoint in x.waypoints}

    @cached_property
    def areas(self) -> dict[str, AreaTraffic]:
        return {area.id: area for x in self._scenarios for area in x.area_traffic}

    @cached_property
    def _obstacles(self) -> dict[str, Any]:
        return {"/".join(key): item for x in self._scenarios for key, item in x.obstacles.items()}

    @cached_property
    def _positions(self) -> dict[Leg, tuple[Route, Lane, float]]:
        """For each leg: its route, the lane that runs forward on that, and where it starts."""
        found = {}
        for route in (route for x in self._scenarios for route in x.routes):
            start = 0.0
            for lane in route.lanes("forward"):
                found[lane.leg] = (route, lane, start)
                start += lane.length
        return found
