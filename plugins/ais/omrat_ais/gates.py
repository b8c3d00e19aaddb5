"""Finding where tracks pass the gate across the middle of each leg."""

from typing import NamedTuple

import numpy as np
import shapely

from omrat_ais.options import Options
from omrat_ais.tracks import DEGREE, Fixes, Tracks
from omrat_framework import KNOT, Scenario
from omrat_framework.geometry import Flags, Floats, Ints, take

VERDICTS = ("passage", "beside", "gap", "across", "not_under_way", "too_fast")
# A ship's course and progress are taken over this long before and after the gate, which is what
# tells a passage from a ship that swings at its moorings.
CONTEXT = 300  # seconds
_LEAST_PROGRESS = 100.0  # metres
_BESIDE = 10_000.0  # metres past the ends of a gate in which traffic counts as missing it
_RUN = 48  # steps


class Crossings(NamedTuple):
    mmsi: Ints
    t: Floats
    lane: Ints  # twice the number of the leg, plus 1 in reverse
    verdict: Ints
    offset: Floats  # to the ship's own starboard
    speed: Floats
    draught: Ints


class Gates:
    def __init__(self, scenario: Scenario, options: Options) -> None:
        self._frame, self._options, legs = scenario.frame, options, scenario.legs
        self._middle = np.array([np.add(leg.start, leg.end) / 2 for leg in legs])
        self._ahead = np.array([leg.lanes[0].heading for leg in legs])
        self._abeam = self._ahead[:, ::-1] * (1, -1)
        self._half = np.array([leg.gate_width for leg in legs], float) / 2
        arm = self._abeam * (self._half + _BESIDE)[:, None]
        self._lines = shapely.linestrings(
            np.stack([self._middle - arm, self._middle + arm], axis=1)
        )
        self._in_degrees = self._frame.for_maps(shapely.segmentize(self._lines, 2000))

    def _touching(self, west: Floats, south: Floats, east: Floats, north: Floats) -> Flags:
        """Which boxes of longitude and latitude meet a gate's line."""
        turns = 360 * np.round((west - self._frame.centre[0]) / 360)
        boxes = shapely.box(west - turns, south, east - turns, north)
        met = shapely.STRtree(self._in_degrees).query(boxes, "intersects")[0]
        return (np.bincount(met, minlength=len(boxes)) > 0) | (east - west > 180)

    def _near(self, fixes: Fixes) -> Flags:
        """The steps that may cross a gate. Boxes round runs of them rule out most, unprojected."""
        first = np.arange(0, len(fixes.t) - 1, _RUN)
        after = np.minimum(first + _RUN, len(fixes.t) - 1)
        sides = [
            end(end.reduceat(x, first), x[after])
            for end in (np.minimum, np.maximum)
            for x in (fixes.lon, fixes.lat)
        ]
        # A straight step on the plane is slightly bent in degrees.
        margin = 1e-4 + 0.02 * np.minimum(np.maximum(sides[2] - sides[0], sides[3] - sides[1]), 5)
        near = self._touching(
            sides[0] - margin, sides[1] - margin, sides[2] + margin, sides[3] + margin
        )
        return np.repeat(near, after - first)

    def crossings(self, tracks: Tracks) -> Crossings:
        """Every step over a gate's line that has not been searched before, with a verdict."""
        fixes = tracks.fixes
        near = tracks.possible & (tracks.metres > 0) & self._near(fixes)
        if (fixes.until > fixes.t).any():
            ship = fixes.mmsi.astype(np.int64) << 32
            near &= (ship + fixes.t)[1:] > np.maximum.accumulate(ship + fixes.until)[:-1]
        step = np.flatnonzero(near & (tracks.metres < 2e5))
        ends = self._place(fixes, np.column_stack([step, step + 1]))
        known = np.isfinite(ends).all(axis=(1, 2))
        step, ends = step[known], ends[known]
        which, leg = shapely.STRtree(self._lines).query(shapely.linestrings(ends))
        along = np.einsum("nij,nj->ni", ends[which] - self._middle[leg, None], self._ahead[leg])
        over = (along[:, 0] < 0) != (along[:, 1] < 0)
        which, leg, along = which[over], leg[over], along[over]
        share = along[:, 0] / (along[:, 0] - along[:, 1])
        at = ends[which, 0] + share[:, None] * (ends[which, 1] - ends[which, 0])
        offset = ((at - self._middle[leg]) * self._abeam[leg]).sum(axis=1)
        found = self._judged(
            tracks, step[which], share, leg, np.where(along[:, 0] < 0, 1, -1), offset
        )
        inside = np.abs(offset) <= self._half[leg]
        beside = ~inside & (found.verdict == 0) & (np.abs(offset) <= self._half[leg] + _BESIDE)
        return take(found._replace(verdict=found.verdict + beside), inside | beside)

    def _place(self, fixes: Fixes, index: Ints) -> Floats:
        return np.asarray(
            self._frame.from_lonlat(np.stack([fixes.lon[index], fixes.lat[index]], axis=-1))
        )

    def _judged(
        self, tracks: Tracks, step: Ints, share: Floats, leg: Ints, way: Ints, offset: Floats
    ) -> Crossings:
        fixes, options = tracks.fixes, self._options
        t: Floats = share * (fixes.t[step + 1] - fixes.t[step]) + fixes.t[step]
        run = np.append(0, np.cumsum(~tracks.trusted)) << 33
        key = run + fixes.t
        first = np.minimum(np.searchsorted(key, key[step] - CONTEXT), step)
        last = np.maximum(np.searchsorted(key, key[step + 1] + CONTEXT, "right") - 1, step + 1)
        wide, close = (
            np.diff(self._place(fixes, np.column_stack(x)), axis=1)[:, 0]
            for x in ((first, last), (step, step + 1))
        )
        progress = way * (wide * self._ahead[leg]).sum(axis=1)
        pace = np.hypot(*wide.T) / (fixes.t[last] - fixes.t[first])
        # The step itself shows the course at the gate, unless it is too short to rise above noise.
        course = np.where((np.hypot(*close.T) > _LEAST_PROGRESS)[:, None], close, wide)
        angle = np.degrees(
            np.arctan2(
                np.abs((course * self._abeam[leg]).sum(axis=1)),
                np.abs((course * self._ahead[leg]).sum(axis=1)),
            )
        )
        one, other = fixes.sog[step], fixes.sog[step + 1]
        reported = np.where(
            np.minimum(one, other) >= 0, one + share * (other - one), np.maximum(one, other)
        )
        speed = np.where(reported >= 0, reported / 10 * KNOT, pace)
        slowest = options.min_speed_knots * KNOT * (1 - 1e-9)
        failed = {
            "gap": ~tracks.trusted[step],
            "not_under_way": (np.minimum(speed, 1.05 * pace) < slowest)
            | (np.hypot(*wide.T) < _LEAST_PROGRESS)
            | (progress < 0),
            "across": angle > options.max_angle_deg,
            "too_fast": speed > options.max_speed_knots * KNOT * (1 + 1e-9),
        }
        verdict = np.select(list(failed.values()), [VERDICTS.index(name) for name in failed], 0)
        draught = np.maximum(fixes.draught[step], fixes.draught[step + 1])
        return Crossings(
            fixes.mmsi[step], t, 2 * leg + (way < 0), verdict, way * offset, speed, draught
        )

    def loose_ends(self, tracks: Tracks) -> Fixes:
        """The ends of each unbroken run, from where another file's fixes may lead to a gate."""
        fixes, run = tracks.fixes, np.append(0, np.cumsum(~tracks.trusted))
        first = np.flatnonzero(np.append(True, ~tracks.trusted))
        last = np.append(first[1:], len(run)) - 1
        key = (run << 33) + fixes.t
        inner = (
            np.searchsorted(key, key[first] + CONTEXT, "right") - 1,
            np.searchsorted(key, key[last] - CONTEXT),
        )
        index = np.unique(np.concatenate([first, last, *inner]))
        reach = (
            self._options.max_speed_knots * KNOT * (60 * self._options.max_gap_minutes + CONTEXT)
        )
        lon, lat = fixes.lon[index], fixes.lat[index]
        tall = reach / DEGREE
        wide = tall / np.cos(np.radians(np.minimum(np.abs(lat) + tall, 89.9)))
        index = index[self._touching(lon - wide, lat - tall, lon + wide, lat + tall)]
        return take(fixes, index)._replace(until=fixes.t[last[run[index]]])
