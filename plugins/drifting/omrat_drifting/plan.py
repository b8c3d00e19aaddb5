"""Which directions to trace, and with which structures in the way.

Draught needs no scan of its own, but height and length do, as they change the structures that a
ship sees. Classes that see them alike share a *silhouette*. A *sheet* is the chart as one
silhouette sees it in one direction.
"""

from typing import NamedTuple

import numpy as np
import shapely

from omrat_drifting.fleet import Fleet
from omrat_drifting.options import Options
from omrat_drifting.rose import spread
from omrat_drifting.starts import Lanes
from omrat_framework import Scenario
from omrat_framework.geometry import Flags, Floats, Ints, stack, take

_GOLDEN = (5**0.5 - 1) / 2


class Detailing(NamedTuple):
    """How closely a round of sheets follows the lengths, the sectors and the chart."""

    lengths: int  # at most; a class between two of them is shared between both
    directions: int  # in a full circle, shared among the silhouettes
    least_directions: int  # for each silhouette
    effort: float  # on the corners and sides of obstacles


_BEARINGS = Detailing(lengths=16, directions=0, least_directions=0, effort=1)
# Shoals are wide, and change slowly with the direction. A turbine is narrow and hides behind
# others, so it needs many more directions, though only the few lines that pass through it.
_SECTORS_FOR_SHOALS = Detailing(lengths=5, directions=72, least_directions=32, effort=0.2)
_SECTORS_FOR_POINTS = Detailing(lengths=1, directions=720, least_directions=360, effort=0)
_SECTORS_FOR_HULLS = Detailing(lengths=9, directions=360, least_directions=48, effort=0)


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
    effort: float
    farthest: Floats  # for each sheet, the greatest x that is worth scanning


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

        self.silhouettes = [Silhouette(self._shoals, 0.0, np.ones(fleet.length.shape))]
        self.rounds: list[Round] = []
        self._sheets: list[Sheets] = []
        if not options.rose_sectors:
            self._add_round(_BEARINGS, solid | shoals)
        else:
            self._add_round(_SECTORS_FOR_SHOALS, shoals)
            if near.any():
                self._add_round(_SECTORS_FOR_HULLS if options.hull else _SECTORS_FOR_POINTS, solid)
        self.sheets = stack(self._sheets)

    def _add_round(self, detailing: Detailing, counted: Flags) -> None:
        first = len(self.silhouettes)
        self.silhouettes += self._silhouettes(detailing.lengths)
        own = self.silhouettes[first:]
        # A long ship is likelier to strike, so its silhouette gets more of the directions.
        weight = np.array([np.vdot(x.classes, self._fleet.blackouts) * (x.widen + 10) for x in own])
        count = np.maximum(detailing.directions * weight / (weight.sum() or 1), 1)
        parts = []
        for number, directions in enumerate(np.maximum(count, detailing.least_directions)):
            step = 360 / directions if self._options.rose_sectors else None
            # Each silhouette looks between the directions of the others.
            bearing, *rest = spread(self._options.shares(), step, (0.5 + number * _GOLDEN) % 1)
            angle = np.arctan2(*self._north) + np.radians(bearing)
            heading = np.column_stack([np.sin(angle), np.cos(angle)])
            parts.append(Sheets(heading, *rest, np.full(len(bearing), first + number)))
        sheets = stack(parts)
        farthest = self._farthest_structure(sheets.heading)
        clear = np.isneginf(farthest)
        if not detailing.effort:
            sheets, farthest = take(sheets, ~clear), farthest[~clear]
        else:
            if not self._options.rose_sectors:  # with no structure in sight, one sheet serves all
                plain = sheets._replace(silhouette=np.where(clear, 0, sheets.silhouette))
                sheets = take(plain, ~clear | (sheets.silhouette == first))
            farthest = np.full(len(sheets.share), np.inf)
        numbers = sum(len(x.share) for x in self._sheets) + np.arange(len(farthest))
        self._sheets.append(sheets)
        self.rounds.append(Round(numbers, counted, detailing.effort, farthest))

    def _silhouettes(self, most: int) -> list[Silhouette]:
        found, length = [], self._fleet.length
        air_draught = self._fleet.air_draught.ravel()
        for classes, structures in self._chart.by_clearance(air_draught, self._structures):
            alike, in_the_way = classes.reshape(length.shape), structures | self._shoals
            if not (self._options.hull and structures.any()):
                found.append(Silhouette(in_the_way, 0.0, alike * 1.0))
                continue
            lengths = np.unique(length[alike])
            if len(lengths) > most:
                lengths = np.linspace(*np.sqrt(lengths[[0, -1]]), most) ** 2
            for each, only_this in zip(lengths, np.eye(len(lengths)), strict=True):
                part = alike * np.interp(length, lengths, only_this)
                found += [Silhouette(in_the_way, each / 2, part)] if part.any() else []
        return found

    def _farthest_structure(self, heading: Floats) -> Floats:
        """For each heading, the x beyond which no structure can be hit, or minus infinity."""
        ahead, abeam = self._lanes.limits(heading)
        x, y = self._centre @ heading.T, self._centre @ (heading[:, ::-1] * (1, -1)).T
        radius = self._radius[:, None]
        seen = (y + radius >= abeam[:, 0]) & (y - radius <= abeam[:, 1])
        seen &= (x + radius >= ahead[:, 0]) & (x - radius <= ahead[:, 1] + self._options.reach_m)
        return np.asarray(np.where(seen, x + radius + 1, -np.inf).max(axis=0, initial=-np.inf))
