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
_FEWEST_DIRECTIONS = 24
_NARROW = 200.0  # metres across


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
        box = shapely.bounds([x.geometry for x in self._chart.obstacles[: solid.sum()]])
        box = box.reshape(-1, 2, 2) - lanes.origin
        centre, radius = box.mean(axis=1), np.hypot(*(box[:, 1] - box[:, 0]).T) / 2 + self._widest
        near = np.hypot(*centre.T) - radius <= lanes.radius + options.reach_m
        self._centre, self._radius = centre[near], radius[near]
        self._structures = np.append(near, np.zeros(len(self._shoals) - len(near), bool))
        shapes = [self._chart.obstacles[x].geometry for x in np.flatnonzero(near)]
        parts, owner = shapely.get_parts(np.array(shapes, object), return_index=True)
        size = 2 * shapely.minimum_bounding_radius(parts)
        self._wide = np.zeros(len(depth), bool)
        self._wide[np.flatnonzero(near)[owner[size > _NARROW]]] = True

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
        angle = np.arctan2(*self._north) + np.radians(bearing)
        sheets = Sheets(
            np.column_stack([np.sin(angle), np.cos(angle)]), share, sector, first + group
        )
        ahead, abeam = self._lanes.limits(sheets.heading)
        ahead += (-1, self._options.reach_m + 1)
        farthest, port, starboard = self._structures_within(sheets.heading, ahead, abeam)
        needed, clear = np.ones(len(farthest), bool), np.isneginf(farthest)
        if not detailing.effort:
            needed, ahead[:, 1] = ~clear, np.minimum(ahead[:, 1], farthest)
            abeam = np.clip(abeam, port[:, None], starboard[:, None])
        elif not self._options.rose_sectors:  # with no structure in sight, one sheet serves all
            needed = ~clear | (sheets.silhouette == first)
            sheets.silhouette[clear] = 0
        numbers = sum(len(x.share) for x in self._sheets) + np.arange(needed.sum())
        self._sheets.append(take(sheets, needed))
        self.rounds.append(
            Round(numbers, counted, self._wide, detailing, ahead[needed], abeam[needed])
        )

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

    def _structures_within(self, heading: Floats, ahead: Floats, abeam: Floats) -> Floats:
        """For each window, the greatest x and the least and greatest y of the structures in it."""
        x, y = self._centre @ heading.T, self._centre @ (heading[:, ::-1] * (1, -1)).T
        radius = self._radius[:, None] + 1
        seen = (y + radius >= abeam[:, 0]) & (y - radius <= abeam[:, 1])
        seen &= (x + radius >= ahead[:, 0]) & (x - radius <= ahead[:, 1])
        limits = [np.max(v + radius, axis=0, where=seen, initial=-np.inf) for v in (x, -y, y)]
        return np.array([limits[0], -limits[1], limits[2]])
