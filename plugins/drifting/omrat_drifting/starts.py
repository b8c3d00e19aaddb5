"""Where the blackouts lie on the scan lines.

Each sheet is turned so that ships drift along x. A start at (x, y), measured from the middle of a
lane, then lies s = along x - across y down that lane, and z = across x + along y to starboard.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from omrat_drifting.offsets import Offsets, between
from omrat_framework import Lane
from omrat_framework.geometry import Floats, Ints, Profile, ranges, take

_FEW_LANES = 4


class Lanes:
    """The shapes of some lanes as arrays, measured from their common `origin`."""

    def __init__(self, lanes: Sequence[Lane]) -> None:
        ends = np.array([(lane.start, lane.end) for lane in lanes])
        self.origin: Floats = (ends.min(axis=(0, 1)) + ends.max(axis=(0, 1))) / 2
        self.middle = ends.mean(axis=1) - self.origin
        self.length = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        self.course = (ends[:, 1] - ends[:, 0]) / self.length[:, None]
        self.offsets = Offsets([lane.lateral for lane in lanes])
        self.sides = np.array([(knots[0], knots[-1]) for knots in self.offsets.knots])
        self.radius = (np.hypot(*self.middle.T) + self.length / 2).max() + np.abs(self.sides).max()

    def turned(self, heading: Floats) -> Floats:
        """(4, headings, lanes): along, across, and the x and y of each lane's middle."""
        abeam = heading[:, ::-1] * (1, -1)
        angles = np.array([heading @ self.course.T, -abeam @ self.course.T])
        # Kept off zero by a hair (5 cm in 50 km), so that no direction is a special case.
        angles = np.where(np.abs(angles) < 1e-6, 1e-6, angles)
        return np.array([*angles, heading @ self.middle.T, abeam @ self.middle.T])

    def limits(self, heading: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest x of any start, and the same of y: (headings, 2) each."""
        along, across, x, y = self.turned(heading)
        ahead, abeam = (
            np.column_stack([low.min(axis=1), high.max(axis=1)])
            for low, high in (self.extent(x, along, across), self.extent(y, across, along))
        )
        return ahead, abeam

    def extent(self, middle: Floats, per_s: Floats, per_z: Floats) -> Floats:
        """The least and the greatest of `middle + per_s s + per_z z` in each lane."""
        half = np.abs(per_s) * self.length / 2 + np.abs(per_z) * np.ptp(self.sides, axis=1) / 2
        centre = middle + per_z * self.sides.mean(axis=1)
        return np.array([centre - half, centre + half])


class Segments(NamedTuple):
    """The parts of scan lines that lie in lanes. Each stands for a strip `width` metres wide."""

    line: Ints
    sheet: Ints
    lane: Ints
    y: Floats  # from the origin
    width: Floats
    begin: Floats  # in x
    end: Floats
    slope: Floats  # the start at x has the place slope x + intercept in the table of offsets
    intercept: Floats
    scale: Floats  # turns a share of the ships into a share of the blackouts
    share: Floats  # of the lane's blackouts


def share_of(offsets: Offsets, rows: Segments, row: Ints, begin: Floats, end: Floats) -> Floats:
    """The share of a lane's blackouts on a part of each of some segments."""
    slope, intercept = rows.slope[row], rows.intercept[row]
    low, high = (offsets.cumulative(slope * x + intercept) for x in (begin, np.maximum(begin, end)))
    return np.asarray(rows.scale[row] * between(low, high))


class Starts:
    """The lanes on some sheets, which lie side by side with `shift` added to their y.

    Each sheet keeps to its own range of y, `abeam`, since beyond that lies the next sheet.
    """

    def __init__(
        self, lanes: Lanes, sheets: Ints, heading: Floats, abeam: Floats, shift: Floats
    ) -> None:
        self._lanes, self._sheets, self._shift = lanes, sheets, shift
        self._turned = along, across, _, y = lanes.turned(heading)
        self._sides = lanes.extent(y + shift[:, None], across, along)
        self._abeam = (abeam + shift[:, None]).T

    def sides(self) -> Floats:
        """(2, sheets * lanes): the least and the greatest y of each lane on each sheet."""
        return np.clip(self._sides, *self._abeam[..., None]).reshape(2, -1)

    def even_edges(self, strips: int) -> Floats:
        """The edges of even strips across the lanes of each sheet."""
        low, high = self._sides[0].min(axis=1), self._sides[1].max(axis=1)
        return np.clip(np.linspace(low, high, strips + 1), *self._abeam).ravel()

    def knots(self, effort: float) -> Floats:
        """The y of the knots at both ends of each lane, where the traffic changes quickly.
        With less `effort`, fewer are kept where there are many lanes."""
        lanes, (along, across, _, y) = self._lanes, self._turned
        lane = np.repeat(np.arange(len(lanes.length)), [len(x) for x in lanes.offsets.knots])
        half = np.abs(across * lanes.length / 2)
        # For drift straight across a lane, all of its knots fall on one line.
        along = along * (np.abs(along) * np.ptp(lanes.sides, axis=1) > 1e-4 * half)
        knots = (y + self._shift[:, None])[:, lane] + along[:, lane] * np.hstack(
            lanes.offsets.knots
        )
        marks = np.array([knots - half[:, lane], knots + half[:, lane]])
        if len(lanes.length) > _FEW_LANES:
            # Lanes close together mark much the same places, so keep a few for each knot.
            gap = np.array([np.diff(x).min() if len(x) > 2 else 0 for x in lanes.offsets.knots])
            fine = np.maximum((np.abs(along) + 1 - effort) * gap / 2 / effort**0.5, 1e-2)[:, lane]
            cell = 2.0 ** np.floor(np.log2(fine))
            marks = np.round(marks / cell) * cell
        return marks.ravel()

    def crossings(self, low: Floats, high: Floats, bulk: bool = False) -> Segments:
        """Where the line down the middle of each strip crosses each lane, in order of line.
        With `bulk`, the lanes' thin tails are left out."""
        lanes, middle = self._lanes, (low + high) / 2
        frame, line = ranges(*np.searchsorted(middle, self.sides()))
        order = np.argsort(line, kind="stable")
        frame, line = frame[order], line[order]
        sheet, lane = np.divmod(frame, len(lanes.length))
        along, across, x0, y0 = self._turned.reshape(4, -1)[:, frame]
        y, length, width = middle[line] - self._shift[sheet], lanes.length[lane], (high - low)[line]
        centre, half = x0 + across * (y - y0) / along, length / 2 / np.abs(along)
        on_leg = x0 - along * (y - y0) / across  # the x at which z is 0
        sides = lanes.offsets.bulk if bulk else lanes.sides
        port, starboard = (on_leg + side[lane] / across for side in sides.T)
        begin = np.maximum(centre - half, np.minimum(port, starboard))
        end = np.maximum(np.minimum(centre + half, np.maximum(port, starboard)), begin)
        slope = np.abs(across)
        intercept = lanes.offsets.zero[lane, 1 * (across < 0)] - slope * on_leg
        place = (line, self._sheets[sheet], lane, y, width, begin, end)
        found = Segments(*place, slope, intercept, width / (length * slope), np.zeros(len(line)))
        found.share[:] = share_of(lanes.offsets, found, np.arange(len(line)), begin, end)
        return found

    def pieces(self, crossings: Segments, profile: Profile) -> tuple[Ints, Ints]:
        """Each crossing with each piece of the profile that it overlaps."""
        span = np.ptp(np.append(profile.begin, profile.end[-1])) + 1
        keys, row = profile.line * span + profile.begin, crossings.line * span
        first = np.searchsorted(keys, row + crossings.begin, "right") - 1
        stop = np.searchsorted(keys, row + np.minimum(crossings.end, profile.end[-1]))
        return ranges(first, stop)

    def cut(self, crossings: Segments, crossing: Ints, profile: Profile, piece: Ints) -> Segments:
        """The part of each `crossing` that lies in its `piece` of the profile."""
        found = take(crossings, crossing)
        np.maximum(found.begin, profile.begin[piece], out=found.begin)
        np.minimum(found.end, profile.end[piece], out=found.end)
        cut = np.flatnonzero(found.end - found.begin < (crossings.end - crossings.begin)[crossing])
        found.share[cut] = share_of(
            self._lanes.offsets, found, cut, found.begin[cut], found.end[cut]
        )
        return found
