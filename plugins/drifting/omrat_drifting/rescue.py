"""The chance that no rescue saves a ship, by where it starts and where it would hit."""

from collections.abc import Iterator

import numpy as np

from omrat_drifting import equations
from omrat_drifting.fleet import Exposure
from omrat_drifting.found import Found, rows_of
from omrat_framework import Rescues
from omrat_framework.geometry import Floats, Ints

_AT_ONCE = 200_000  # starts * classes


class Rescuing:
    """The rescues of a study, applied to the hits in `found` at one drift speed.

    `doubt` is how much one cell may be wrong by, as a part of all that ends at its spot.
    """

    def __init__(
        self, rescues: Rescues, exposure: Exposure, found: Found, speed: float, doubt: float
    ) -> None:
        self._rescues, self._exposure, self._found, self._speed = rescues, exposure, found, speed
        self.doubt = doubt

    def by_class(self, lane: int, hit: Ints, x: Floats) -> Floats:
        """(starts, classes): 1 - R for the start at each x on the segment of a hit of one lane."""
        hits, ships = self._found.hits, self._exposure.fleet.lanes[lane].ships
        end, distance = np.maximum(hits.target[hit], x), hits.distance[hit]
        time = equations.time_adrift(np.where(np.isnan(distance), end - x, distance), self._speed)
        place = self._found.points(hits.segment[hit], end)
        return equations.not_rescued(self._rescues.chance(ships, place, time))

    def not_rescued(self, hit: Ints, x: Floats) -> Floats:
        """The mean of 1 - R over the classes that each hit concerns."""
        exposure, hits, left = self._exposure, self._found.hits, np.empty(len(hit))
        lanes = self._found.segments.lane[hits.segment[hit]]
        for lane, rows in rows_of(lanes):
            for some in batches(rows, exposure.fleet.size[lane]):
                meeting = hits.meeting[hit[some]]
                wrecked = exposure.wrecked_by_class(lane, meeting)
                kept = np.einsum("ij,ij->i", wrecked, self.by_class(lane, hit[some], x[some]))
                left[some] = kept / np.maximum(exposure.wrecked[meeting], 1e-300)
        return left


def batches(rows: Ints, classes: int) -> Iterator[Ints]:
    """The rows, so few at a time that a column for each class takes little memory."""
    step = max(_AT_ONCE // classes, 1)
    return (rows[first : first + step] for first in range(0, len(rows), step))
