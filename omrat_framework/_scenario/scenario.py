"""The one immutable graph that all models share."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

import attrs
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError, located, suggest
from omrat_framework._base.frozen import FrozenMap, frozen_map
from omrat_framework._base.notices import gathered, warn
from omrat_framework._geometry.chart import Chart
from omrat_framework._geometry.obstacles import COVERAGE, DepthArea, Feature, Obstacle, Structure
from omrat_framework._scenario.areas import AreaTraffic, Traffic
from omrat_framework._scenario.frame import WGS84, Frame, transform
from omrat_framework._scenario.legs import SAME_POINT, Flow, Lane, Leg
from omrat_framework._scenario.placing import check_distance, checked_lonlat, placed, projected
from omrat_framework._scenario.routes import Route, find_routes
from omrat_framework._scenario.ships import Ships
from omrat_framework._scenario.waypoints import Waypoint, find_crossings, find_waypoints

MAX_LEGS = 20_000
SAMPLE = "traffic_sample"  # the scenario's attribute that says what its traffic was counted from
Placed = Obstacle | AreaTraffic

# Variants and periods that leave the chart alone share its index.
_charts: WeakValueDictionary[tuple[Obstacle, ...], Chart] = WeakValueDictionary()


# Named and typed, so that type checkers accept any iterable of the right things.
def _legs(items: Iterable[Leg]) -> tuple[Leg, ...]:
    return tuple(items)


def _depths(items: Iterable[DepthArea]) -> tuple[DepthArea, ...]:
    return tuple(items)


def _structures(items: Iterable[Structure]) -> tuple[Structure, ...]:
    return tuple(items)


def _features(items: Iterable[Feature]) -> tuple[Feature, ...]:
    return tuple(items)


def _areas(items: Iterable[AreaTraffic]) -> tuple[AreaTraffic, ...]:
    return tuple(items)


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Scenario:
    """A waterway, in the metres of `frame`. Make one with `build`, change it with `attrs.evolve`.

    `settings` are those the scenario file carries, shaped like a study's `causation`, `models`
    and `steps`. `attributes` hold whatever else the input had.
    """

    frame: Frame
    legs: tuple[Leg, ...] = attrs.field(converter=_legs)
    depths: tuple[DepthArea, ...] = attrs.field(converter=_depths, default=())
    structures: tuple[Structure, ...] = attrs.field(converter=_structures, default=())
    features: tuple[Feature, ...] = attrs.field(converter=_features, default=())
    area_traffic: tuple[AreaTraffic, ...] = attrs.field(converter=_areas, default=())
    settings: Mapping[str, Any] = attrs.field(converter=frozen_map, factory=dict)
    attributes: Mapping[str, Any] = attrs.field(converter=frozen_map, factory=dict)

    def __attrs_post_init__(self) -> None:
        _check_leg_count(self.legs)
        names = [("leg", leg.id) for leg in self.legs]
        names += [(item.layer, item.id) for item in self._beside]
        for (layer, name), times in Counter(names).most_common(1):
            if times > 1:
                raise InputError("the id is used twice", "Rename one.", place=f"{layer} {name}")
        for leg in self.legs:
            if not leg.length > SAME_POINT:
                raise InputError(
                    "its two ends are at the same place",
                    "Move one end, or remove the leg.",
                    place=f"leg {leg.id}",
                )

    def __repr__(self) -> str:
        return (
            f"<Scenario of {len(self.legs)} legs, {len(self.depths)} depth areas and "
            f"{len(self.structures)} structures in {self.frame.crs}>"
        )

    @classmethod
    def build(
        cls,
        legs: Sequence[Leg],
        obstacles: Iterable[Placed] = (),
        *,
        crs: str = WGS84,
        work_crs: str | None = None,
        settings: Mapping[str, Any] = FrozenMap({}),
        attributes: Mapping[str, Any] = FrozenMap({}),
    ) -> "Scenario":
        """Check, project and repair legs, and all that lies beside them, given in `crs`.

        Work is done in `work_crs`, by default the UTM zone of the legs' centre.
        """
        _check_leg_count(legs)
        ends = np.array([(leg.start, leg.end) for leg in legs])
        lonlat = []
        for leg, pair in zip(legs, ends, strict=True):
            with located(place=f"leg {leg.id}"):
                lonlat.append(checked_lonlat(pair, crs))
        frame = Frame.around(np.concatenate(lonlat), work_crs)
        with located(place="legs"):
            check_distance(np.concatenate(lonlat), frame)
        if work_crs:
            frame.check_scale(np.concatenate(lonlat))
        moved = zip(legs, transform(ends, crs, frame.crs), strict=True)
        return cls(
            frame=frame,
            legs=[attrs.evolve(leg, start=start, end=end) for leg, (start, end) in moved],
            settings=settings,
            attributes=attributes,
        ).adding(obstacles, crs=crs)

    def to_crs(self, crs: str) -> "Scenario":
        """The same waterway, worked in another metric CRS."""
        return self.build(
            self.legs,
            self._beside,
            crs=self.frame.crs,
            work_crs=crs,
            settings=self.settings,
            attributes=self.attributes,
        )

    def with_flows(self, change: Callable[[Lane], Flow]) -> "Scenario":
        """This scenario with each flow replaced by what `change` makes of its lane."""
        legs = []
        for leg in self.legs:
            forward, reverse = (change(lane) for lane in leg.lanes)
            same = forward is leg.forward and reverse is leg.reverse
            legs.append(leg if same else attrs.evolve(leg, forward=forward, reverse=reverse))
        return self if tuple(legs) == self.legs else attrs.evolve(self, legs=legs)

    def with_ships(self, change: Callable[[Traffic], Ships]) -> "Scenario":
        """This scenario with the ships that `change` gives for each lane and each area."""

        def flow(lane: Lane) -> Flow:
            ships = change(lane)
            return lane.flow if ships is lane.ships else attrs.evolve(lane.flow, ships=ships)

        def area(old: AreaTraffic) -> AreaTraffic:
            ships = change(old)
            return old if ships is old.ships else attrs.evolve(old, ships=ships)

        changed, areas = self.with_flows(flow), tuple(map(area, self.area_traffic))
        return changed if areas == self.area_traffic else attrs.evolve(changed, area_traffic=areas)

    def place(self, geometry: BaseGeometry, crs: str = WGS84, name: str = "") -> BaseGeometry:
        """A geometry given in `crs`, checked and brought into the frame."""
        return projected([geometry], crs, self.frame, [name])[0]

    @gathered()
    def adding(self, obstacles: Iterable[Placed], *, crs: str = WGS84) -> "Scenario":
        """This scenario with more depth areas, structures, features or area traffic, in `crs`."""
        new = _with_unique_ids(obstacles, [(x.layer, x.id) for x in self._beside])
        frame = self.frame
        depths = placed((x for x in new if isinstance(x, DepthArea)), crs, frame)
        structures = placed((x for x in new if isinstance(x, Structure)), crs, frame)
        features = placed((x for x in new if isinstance(x, Feature)), crs, frame)
        areas = placed((x for x in new if isinstance(x, AreaTraffic)), crs, frame)
        return attrs.evolve(
            self,
            depths=(*self.depths, *depths),
            structures=(*self.structures, *structures),
            features=(*self.features, *features),
            area_traffic=(*self.area_traffic, *areas),
        )

    @cached_property
    def lanes(self) -> tuple[Lane, ...]:
        """Every direction of every leg that has traffic."""
        return tuple(lane for leg in self.legs for lane in leg.lanes if lane.flow.has_traffic)

    @cached_property
    def traffic(self) -> tuple[Traffic, ...]:
        """All that has ships: the lanes, and then the areas."""
        return (*self.lanes, *(area for area in self.area_traffic if area.ships.count.any()))

    @cached_property
    def routes(self) -> tuple[Route, ...]:
        """The chains of legs that ships follow. Each leg is in one, if only by itself."""
        return find_routes(self.legs)

    @cached_property
    def waypoints(self) -> tuple[Waypoint, ...]:
        """The ends of the legs, then the places where legs cut each other."""
        found = find_waypoints(self.legs) + find_crossings(self.legs)
        taken: set[str] = set()
        return tuple(attrs.evolve(item, id=_unused(item.id, taken)) for item in found)

    @cached_property
    def obstacles(self) -> Mapping[tuple[str, str], Obstacle]:
        """Depth areas, structures and features, by layer and id."""
        everything: tuple[Obstacle, ...] = (*self.depths, *self.structures, *self.features)
        return FrozenMap({(item.layer, item.id): item for item in everything})

    @cached_property
    def chart(self) -> Chart:
        """The depth areas and structures, indexed for casting rays."""
        obstacles: tuple[DepthArea | Structure, ...] = (*self.structures, *self.depths)
        return _charts.get(obstacles) or _charts.setdefault(obstacles, Chart(obstacles))

    @cached_property
    def coverage(self) -> BaseGeometry | None:
        """Where the depths are known, if the charts say."""
        areas = [feature.geometry for feature in self.features if feature.layer == COVERAGE]
        # The metre closes the seams between neighbouring charts.
        return shapely.union_all(shapely.buffer(areas, 1, join_style="mitre")) if areas else None

    @property
    def own_crs(self) -> str | None:
        """The frame's CRS, unless it is the one that these legs would get by default."""
        ends = self.frame.to_lonlat([end for leg in self.legs for end in (leg.start, leg.end)])
        return None if Frame.around(ends).crs == self.frame.crs else self.frame.crs

    def extras(self, kept: Iterable[str] = ()) -> Iterator[str]:
        """In words, what few formats can hold, less the attributes in `kept`."""
        if self.own_crs:
            yield f"the CRS to work in, {self.own_crs}"
        if self.area_traffic:
            yield "area traffic"
        if layers := dict.fromkeys(feature.layer for feature in self.features):
            yield f"extra layers: {', '.join(layers)}"
        flows = [lane.flow for leg in self.legs for lane in leg.lanes]
        owners: list[Any] = [self, *self.legs, *flows, *(flow.ships for flow in flows)]
        names = {name for x in (*owners, *self.depths, *self.structures) for name in x.attributes}
        notes = {name for name in self.attributes if name.startswith("_")}  # of one step to another
        if names := names - notes - set(kept):
            yield f"extra attributes: {', '.join(sorted(names))}"

    def leg(self, id: str) -> Leg:
        if id not in self._legs:
            raise InputError(f"there is no leg {id!r}", suggest(id, self._legs))
        return self._legs[id]

    def route_of(self, leg: Leg) -> Route:
        """The route that a leg is part of."""
        return self._routes[leg.id]

    def area(self, id: str) -> AreaTraffic:
        """The area traffic with this id."""
        if id not in self._areas:
            raise InputError(f"there is no area traffic {id!r}", suggest(id, self._areas))
        return self._areas[id]

    def legs_named(self, name: str) -> tuple[Leg, ...]:
        """The leg with this id, or the legs of that route or cut leg. None is an error."""
        if not (found := tuple(leg for leg in self.legs if leg.named(name))):
            names = {each for leg in self.legs for each in leg.names}
            raise InputError(f"there is no leg {name!r}", suggest(name, names))
        return found

    def layer(self, name: str) -> tuple[Feature, ...]:
        """The features of an extra layer. It is an error if there are none."""
        found = tuple(feature for feature in self.features if feature.layer == name)
        if not found:
            raise InputError(f"there is no layer {name!r}", "Add it with the step add_layer.")
        return found

    @cached_property
    def _legs(self) -> dict[str, Leg]:
        return {leg.id: leg for leg in self.legs}

    @cached_property
    def _routes(self) -> dict[str, Route]:
        return {leg.id: route for route in self.routes for leg in route.legs}

    @cached_property
    def _areas(self) -> dict[str, AreaTraffic]:
        return {area.id: area for area in self.area_traffic}

    @property
    def _beside(self) -> tuple[Placed, ...]:
        return (*self.depths, *self.structures, *self.features, *self.area_traffic)


def _check_leg_count(legs: Sequence[Leg]) -> None:
    if not legs:
        raise InputError("there are no legs", "Draw at least one.")
    if len(legs) > MAX_LEGS:
        raise InputError(
            f"there are {len(legs):,} legs, and the limit is {MAX_LEGS:,}", "Split the study."
        )


def _with_unique_ids(new: Iterable[Placed], old: Iterable[tuple[str, str]]) -> list[Placed]:
    taken: dict[str, set[str]] = {}
    for layer, name in old:
        taken.setdefault(layer, set()).add(name)
    unique = []
    for item in new:
        name = _unused(item.id, taken.setdefault(item.layer, set()))
        if name != item.id:
            warn("Repeated ids were given a number", f"{item.layer} {name}")
        unique.append(item if name == item.id else attrs.evolve(item, id=name))
    return unique


def _unused(name: str, taken: set[str]) -> str:
    """`name`, with its place in the list added if it is taken."""
    while name in taken:
        name = f"{name} #{len(taken) + 1}"
    taken.add(name)
    return name
