"""Which directions to trace, and with which structures in the way.

Draught needs no scan of its own, but height and length do, as they change the structures that a
ship sees. Classes that see them alike share a *silhouette*. A *sheet* is the chart as one
silhouette sees it in one direction.
"""

from typing import NamedTuple

import numpy as np
import shapely

from omrat_drifting.fleet import Fleet
from omrat_drifting.groups import largest_part
from omrat_drifting.options import Options
from omrat_drifting.rose import Directions, bare, spread
from omrat_drifting.sight import Sight
from omrat_drifting.starts import Lanes
from omrat_framework import Scenario
from omrat_framework.geometry import Flags, Floats, Ints, stack, take


class Detailing(NamedTuple):
    """How closely a round of sheets follows the lengths, the sectors and the chart."""

    lengths: int  # at most; a class between two of them is shared between both
    directions: int  # in a full circle, shared among the silhouettes
    least_directions: int  # for each silhouette
    most_directions: int
    strips: int  # in the even grid that each sheet starts from
    effort: float  # on the corners and sides of obstacles; with none, only structures are aimed at


_BEARINGS = Detailing(16, 0, 0, 0, strips=32, effort=1)
# Shoals are wide, and change slowly with the direction. A turbine is narrow and hides behind
# others, so it needs many more directions, though only the few lines that pass through it.
_SHOALS = Detailing(5, 64, 40, 64, strips=32, effort=0.2)
_POINTS = Detailing(1, 1440, 360, 720, strips=16, effort=0)
_HULLS = Detailing(7, 720, 60, 720, strips=16, effort=0)
_MANY_HULLS = Detailing(7, 1200, 100, 720, strips=16, effort=0)
_FEW_STRUCTURES = 50
_MANY = 100  # structures, above which it pays to find those that are out of sight
_FEWEST_DIRECTIONS = 24
_NARROW = 200.0  # metres across
_BESIDE = 20.0  # metres, besides half a ship's length


class Silhouette(NamedTuple):
    in_the_way: Flags  # for each obstacle
    widen: float
    classes: Floats  # (lanes, classes): the part of each class that it stands for


class Sheets(NamedTuple):
    heading: Floats  # (sheets, 2)
    share: Floats  # of the rose
    sector: Ints  # the place in the rose of the bearing that it stands for
    silhouette: Ints


class Round(NamedTuple):
    """Sheets that between them give the whole result for the obstacles that are `counted`."""

    sheets: Ints
    counted: Flags  # for each obstacle, and for open water
    wide: Flags  # for each obstacle, whether it is a structure that one line cannot stand for
    huddled: Flags  # and whether it is one that a neighbour hides in part
    detailing: Detailing
    ahead: Floats  # for each sheet, the range of x that is worth scanning
    abeam: Floats  # and of y


class Plan:
    def __init__(self, scenario: Scenario, options: Options, fleet: Fleet, lanes: Lanes) -> None:
        self._fleet, self._lanes, self._options = fleet, lanes, options
        self._chart, self._north = scenario.chart, scenario.frame.heading(0)
        depth = self._chart.depth
        solid = np.isneginf(depth)
        shoals = ~solid & ((depth <= fleet.draught.max()) | (depth < fleet.anchor_depth.max()))
        self._shoals, self._widest = shoals[:-1], options.hull * fleet.length.max() / 2
        self._shapes = np.array([x.geometry for x in self._chart.obstacles], object)
        box = shapely.bounds(self._shapes).reshape(-1, 2, 2) - lanes.origin
        centre, radius = box.mean(axis=1), np.hypot(*(box[:, 1] - box[:, 0]).T) / 2 + self._widest
        in_reach = np.hypot(*centre.T) - radius <= lanes.radius + options.reach_m
        near = solid[:-1] & in_reach
        self._in_sight = np.ones((len(options.shares()), len(near)), bool)
        if options.rose_sectors and shapely.get_num_geometries(self._shapes[near]).sum() > _MANY:
            self._in_sight = self._sight_by_sector(near)
        self._structures = near = near & self._in_sight.any(axis=0)
        scanned = near | (self._shoals & in_reach & self._in_sight.any(axis=0))
        self.vertices = int(shapely.get_num_coordinates(self._shapes[scanned]).sum())
        self._centre, self._radius, shapes = centre[near], radius[near], self._shapes[near]
        parts, owner = shapely.get_parts(shapes, return_index=True)
        size = 2 * shapely.minimum_bounding_radius(parts)
        self._wide, self._huddled = np.zeros((2, len(depth)), bool)
        self._wide[np.flatnonzero(near)[owner[size > _NARROW]]] = True
        if options.rose_sectors and near.any():
            self._huddled[self._beside_a_hazard()] = True

        self.silhouettes = [Silhouette(self._shoals, 0.0, np.ones(fleet.length.shape))]
        self.rounds: list[Round] = []
        self._sheets: list[Sheets] = []
        if not options.rose_sectors:
            self._add_round(_BEARINGS, solid | shoals)
        else:
            self._add_round(_SHOALS, shoals)
            if near.any():
                part = largest_part(scenario, options, fleet.lanes, shapes)
                self._add_round(self._for_structures(size, part), solid)
        self.sheets = stack(self._sheets)

    def obstacles_on(self, sheet: int) -> Flags:
        in_the_way = self.silhouettes[self.sheets.silhouette[sheet]].in_the_way
        return np.asarray(in_the_way & self._in_sight[self.sheets.sector[sheet]])

    def _sight_by_sector(self, structures: Flags) -> Flags:
        """(sectors, obstacles). An obstacle is on all sheets of a sector or on none, since its
        hole is summed over them."""
        chart, fleet, options = self._chart, self._fleet, self._options
        in_the_way = [x for _, x in chart.by_clearance(fleet.air_draught.ravel(), structures)]
        barriers = self._shoals & (chart.depth[:-1] <= fleet.draught.min())
        barriers |= np.all(in_the_way, axis=0)
        widen = (options.hull * fleet.length.min() / 2, self._widest)
        among = self._shoals | structures
        sight = Sight(chart, self._lanes, among, barriers, widen, options.reach_m)
        bearing, _, sector, _ = spread(options.shares(), 0.25)
        heading = self._headings(bearing)
        return np.array([sight.towards(heading[sector == x]) for x in range(len(self._in_sight))])

    def _beside_a_hazard(self) -> Ints:
        """The structures that lie so close to the outline of another hazard that it hides the
        same part of them in many directions."""
        own = np.flatnonzero(self._structures)
        shoals = self._shoals & (self._chart.depth[:-1] <= self._fleet.draught.max())
        hazards = np.flatnonzero(self._structures | (shoals & self._in_sight.any(axis=0)))
        other, found = shapely.STRtree(self._shapes[own]).query(
            shapely.boundary(self._shapes[hazards]), "dwithin", self._widest + _BESIDE
        )
        return np.asarray(own[found][own[found] != hazards[other]])

    def _headings(self, bearing: Floats) -> Floats:
        angle = np.arctan2(*self._north) + np.radians(bearing)
        return np.column_stack([np.sin(angle), np.cos(angle)])

    def _for_structures(self, size: Floats, part: float) -> Detailing:
        """Fewer directions do where the structures are few or all of a large `size`, or where
        these lanes cause only a small `part` of their allisions."""
        hulls = _MANY_HULLS if len(size) > _FEW_STRUCTURES else _HULLS
        detailing = hulls if self._options.hull else _POINTS
        fewer = max(min(_NARROW / size.min(), 1) * min(1.5 * part, 1), 1 / 6)
        total, least, most = (max(round(fewer * x), _FEWEST_DIRECTIONS) for x in detailing[1:4])
        return detailing._replace(directions=total, least_directions=least, most_directions=most)

    def _add_round(self, detailing: Detailing, counted: Flags) -> None:
        first = len(self.silhouettes)
        self.silhouettes += self._silhouettes(detailing.lengths)
        bearing, share, sector, group = self._directions(detailing, self.silhouettes[first:])
        sheets = Sheets(self._headings(bearing), share, sector, first + group)
        ahead, abeam = self._lanes.limits(sheets.heading)
        ahead += (-1, self._options.reach_m + 1)
        farthest, port, starboard = self._structures_within(sheets, ahead, abeam)
        needed, clear = np.ones(len(farthest), bool), np.isneginf(farthest)
        if not detailing.effort:
            needed, ahead[:, 1] = ~clear, np.minimum(ahead[:, 1], farthest)
            abeam = np.clip(abeam, port[:, None], starboard[:, None])
        elif not self._options.rose_sectors:  # with no structure in sight, one sheet serves all
            needed = ~clear | (sheets.silhouette == first)
            sheets.silhouette[clear] = 0
        numbers = sum(len(x.share) for x in self._sheets) + np.arange(needed.sum())
        self._sheets.append(take(sheets, needed))
        flags = (counted, self._wide, self._huddled)
        self.rounds.append(Round(numbers, *flags, detailing, ahead[needed], abeam[needed]))

    def _directions(self, detailing: Detailing, silhouettes: list[Silhouette]) -> Directions:
        if not self._options.rose_sectors:
            return bare(self._options.shares(), len(silhouettes))
        weight = np.array([np.vdot(x.classes, self._fleet.blackouts) for x in silhouettes]) + 1e-200
        least = np.full(len(silhouettes), float(detailing.least_directions))
        if self._options.hull and not detailing.effort:
            # A longer ship is likelier to strike. But only short ones get through to the far rows
            # of a farm, by gaps that are as narrow as they are short.
            width = np.array([2 * x.widen + 10 for x in silhouettes])
            weight *= width
            least = np.maximum(least, detailing.directions * 40 / width)
        count = np.maximum(detailing.directions * weight / weight.sum(), least)
        count = np.minimum(count, detailing.most_directions)
        # Rows of turbines often follow a bearing. A quarter of a step off it, their shadows are
        # neither counted in full nor stepped over.
        return spread(
            self._options.shares(), 360 / count, weight, 0.5 if detailing.effort else 0.25
        )

    def _silhouettes(self, most: int) -> list[Silhouette]:
        found, length = [], self._fleet.length
        air_draught = self._fleet.air_draught.ravel()
        for classes, structures in self._chart.by_clearance(air_draught, self._structures):
            alike, in_the_way = classes.reshape(length.shape), structures | self._shoals
            if not (self._options.hull and structures.any()):
                found.append(Silhouette(in_the_way, 0.0, alike.astype(float)))
                continue
            lengths = np.unique(length[alike])
            if len(lengths) > most:
                lengths = np.linspace(lengths[0] ** 0.5, lengths[-1] ** 0.5, most) ** 2
            for each, only_this in zip(lengths, np.eye(len(lengths)), strict=True):
                part = alike * np.interp(length, lengths, only_this)
                found += [Silhouette(in_the_way, each / 2, part)] if part.any() else []
        return found

    def _structures_within(self, sheets: Sheets, ahead: Floats, abeam: Floats) -> Floats:
        """For each window, the greatest x and the least and greatest y of the structures in it."""
        heading = sheets.heading
        x, y = self._centre @ heading.T, self._centre @ (heading[:, ::-1] * (1, -1)).T
        radius = self._radius[:, None] + 1
        seen = (y + radius >= abeam[:, 0]) & (y - radius <= abeam[:, 1])
        seen &= (x + radius >= ahead[:, 0]) & (x - radius <= ahead[:, 1])
        seen &= self._in_sight[:, self._structures][sheets.sector].T
        limits = [np.max(v + radius, axis=0, where=seen, initial=-np.inf) for v in (x, -y, y)]
        return np.array([limits[0], -limits[1], limits[2]])
