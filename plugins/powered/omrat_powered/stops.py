"""Where rays end, and the totals of them that must come out right."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from omrat_framework.geometry import Chart, Flags, Floats, Ints
from omrat_powered.equations import turn_weight, unnoticed
from omrat_powered.tracks import Track

_EQUALLY_NEAR = 1e-4  # metres
_SHORT_TRACK = 0.3  # a turn weight, under which several tracks share what hits an obstacle


class Stops(NamedTuple):
    """Places where rays meet obstacles. The first stands for open water, infinitely far off."""

    obstacle: Ints
    distance: Floats  # from the start of the track
    past: Floats  # its end; 0 for Category I
    begin: Floats  # on the obstacle's outline
    end: Floats


def open_water(chart: Chart) -> Stops:
    """Its `past` is 1, so that it counts as beyond the track and can still be multiplied."""
    zero = np.zeros(1)
    return Stops(np.array([len(chart.obstacles)]), zero + np.inf, zero + 1, zero, zero)


def nearer(structure: Ints, shoal: Ints, stops: Stops) -> Ints:
    """A structure wins against a shoal that is equally near."""
    wins = stops.distance[structure] <= stops.distance[shoal] + _EQUALLY_NEAR
    return np.where(wins, structure, shoal)


class Aims:
    """The totals that decide how many rays a track needs. Shoals and structures each have five:
    Category I, Category II for a short and a long lapse, and the number and the distance of the
    hits past the end of the track.

    `lost` has the two sides of each part of the lane whose ships have all been counted before.
    """

    def __init__(
        self, track: Track, chart: Chart, intervals: Sequence[float], lost: Floats
    ) -> None:
        self.lost = lost
        ships, self._depth = track.lane.ships, chart.depth
        usual_speed = ships.count @ ships.speed / ships.count.sum()
        self._recovery = np.array(
            [[usual_speed * min(intervals)], [ships.speed.max() * max(intervals)]]
        )
        self._weight = turn_weight(track.since_last_turn, self._recovery)

    def afloat(self, offsets: Floats) -> Flags:
        return np.asarray(np.searchsorted(self.lost, offsets) % 2 == 0)

    def amounts(self, stops: Stops, ships: Floats) -> Floats:
        """(totals, stops): what the `ships` that end at each stop add."""
        beyond = ships * (stops.past > 0)
        missed = beyond * self._weight * unnoticed(stops.past, self._recovery)
        each = np.vstack([ships - beyond, missed, beyond, beyond * stops.past / 1e4])
        structure = np.isneginf(self._depth[stops.obstacle])
        return np.vstack([each * ~structure, each * structure])

    def candidates(self, amounts: Floats) -> Floats:
        """Those at each stop that this track alone must get right for their obstacle."""
        within, _, missed = amounts[:3] + amounts[5:8]
        return np.asarray(within + missed * (self._weight[1] > _SHORT_TRACK))
