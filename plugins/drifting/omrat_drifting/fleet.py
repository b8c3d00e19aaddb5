"""The ship classes of some lanes, and what each depth means to them."""

from collections.abc import Iterable, Sequence

import numpy as np

from omrat_drifting import equations
from omrat_drifting.found import distinct
from omrat_drifting.options import Options
from omrat_framework import Lane
from omrat_framework.geometry import Chart, Flags, Floats, Ints


class Fleet:
    """The classes of the lanes as arrays (lanes, classes), filled out with classes of no ships.

    Depths that no class can tell apart share a *level*, and `level` gives each obstacle's. The
    terms of the equations are worked out once for every level, as (lanes, levels, classes).
    """

    def __init__(self, lanes: Sequence[Lane], chart: Chart, options: Options) -> None:
        self.lanes = lanes
        self.size = np.array([len(lane.ships) for lane in lanes])
        real = np.arange(self.size.max()) < self.size[:, None]
        index = np.cumsum(real).reshape(real.shape) - 1

        def padded(columns: Iterable[Floats]) -> Floats:
            return np.asarray(np.concatenate(list(columns))[index])

        self.blackouts = padded(map(options.blackouts, lanes)) * real
        self.length = padded(lane.ships.length for lane in lanes)
        self.air_draught = padded(lane.ships.air_draught for lane in lanes)
        self.draught = padded(options.grounding_draught(lane.ships) for lane in lanes)
        self.anchor_depth = options.anchor_depth_factor * padded(x.ships.draught for x in lanes)

        rank = np.searchsorted(np.unique(self.draught), chart.depth)
        rank += np.searchsorted(np.unique(self.anchor_depth), chart.depth, "right")
        _, first, self.level = np.unique(rank, return_index=True, return_inverse=True)
        self.levels = len(first)
        depth, ships = chart.depth[first, None], (self.draught[:, None], self.anchor_depth[:, None])
        self.is_hazard = equations.is_hazard(depth, ships[0])
        self.is_anchorage = equations.is_anchorage(depth, *ships)
        self.still_drifting = equations.still_drifting(depth, *ships, options.anchor_probability)
        self.anchor_untried = equations.anchor_untried(depth, *ships)


class Exposure:
    """The blackouts a year that a meeting with an obstacle concerns.

    A meeting has a lane, a silhouette, the `level` that is met and the `shallowest` level passed
    before. `classes` is (silhouettes, lanes, classes): the part of each class in each silhouette.
    """

    def __init__(self, fleet: Fleet, classes: Floats, anchor_probability: float) -> None:
        self.fleet, self.classes = fleet, classes
        self._blackouts = classes * fleet.blackouts
        self._anchor_probability = anchor_probability

        def summed(here: Flags, before: Flags | Floats) -> Floats:
            passed = before.astype(float).swapaxes(1, 2)
            return np.array([(here * each[:, None]) @ passed for each in self._blackouts]).ravel()

        # Summed over the classes, for every kind of meeting. `meeting` gives the index.
        self.reaching = summed(fleet.is_hazard, ~fleet.is_hazard)
        self.wrecked = summed(fleet.is_hazard, fleet.still_drifting)
        self.could_anchor = summed(fleet.is_anchorage, fleet.anchor_untried)
        self.at_risk = np.einsum("slc,lvc->slv", self._blackouts, fleet.is_hazard.astype(float))

    def meeting(self, silhouette: Ints, lane: Ints, level: Ints, shallowest: Ints) -> Ints:
        lanes, levels = len(self.fleet.lanes), self.fleet.levels
        return ((silhouette * lanes + lane) * levels + level) * levels + shallowest

    def parts(self, meeting: Ints) -> tuple[Ints, ...]:
        """The silhouette, lane, level and shallowest level of each meeting."""
        fleet = self.fleet
        return np.unravel_index(meeting, (*self.classes.shape[:2], fleet.levels, fleet.levels))

    def wrecked_by_class(self, lane: int, meeting: Ints) -> Floats:
        """(meetings, classes): blackouts * (1 - a_p A), where this is the class's first hazard."""
        fleet, own = self.fleet, np.s_[lane, :, : self.fleet.size[lane]]
        meetings, row = distinct(meeting)
        silhouette, _, level, shallowest = self.parts(meetings)
        chance = fleet.is_hazard[own][level] * fleet.still_drifting[own][shallowest]
        return np.asarray((self._blackouts.swapaxes(0, 1)[own][silhouette] * chance)[row])

    def anchored_by_class(self, lane: int, meeting: Ints) -> Floats:
        """(meetings, classes): blackouts * a_p, where this is the class's first anchorage."""
        blackouts = self.fleet.blackouts[lane, : self.fleet.size[lane]]
        return np.asarray(blackouts * self._anchor_probability * self.tries_anchor(lane, meeting))

    def tries_anchor(self, lane: int, meeting: Ints) -> Floats:
        """(meetings, classes): the part of each class for which this is the first anchorage."""
        fleet, own = self.fleet, np.s_[lane, :, : self.fleet.size[lane]]
        silhouette, _, level, shallowest = self.parts(meeting)
        tries = fleet.is_anchorage[own][level] & fleet.anchor_untried[own][shallowest]
        return np.asarray(self.classes.swapaxes(0, 1)[own][silhouette] * tries)

    def ends_here(self, lane: int, meeting: Ints) -> Floats:
        """(meetings, 2, classes): the part of each class for which this is the first hazard, if it
        has not tried its anchor, and if it has."""
        fleet, own = self.fleet, np.s_[lane, :, : self.fleet.size[lane]]
        meetings, row = distinct(meeting)
        silhouette, _, level, shallowest = self.parts(meetings)
        part = self.classes.swapaxes(0, 1)[own][silhouette] * fleet.is_hazard[own][level]
        before = (x[own][shallowest] for x in (fleet.anchor_untried, fleet.is_anchorage))
        return np.stack([part * x for x in before], axis=1)[row]
