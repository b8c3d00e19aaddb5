"""Finding where tracks pass the gate across the middle of each leg."""

from typing import NamedTuple

import numpy as np
import shapely

from omrat_ais.options import Options
from omrat_ais.tracks import Fixes, Tracks
from omrat_framework import KNOT, Scenario
from omrat_framework.geometry import Floats, Ints, take

VERDICTS = ("passage", "beside", "gap", "across", "not_under_way", "too_fast")
# A ship's course and progress are taken over this long before and after the gate, which is what
# tells a passage from a ship that swings at its moorings.
CONTEXT = 300  # seconds
_LEAST_PROGRESS = 100.0  # metres
_BESIDE = 10_000.0  # metres past the ends of a gate in which traffic counts as missing it
_CELLS = 300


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
        # A coarse map of the distance to the nearest gate rules out nearly every step unprojected.
        west, south, east, north = shapely.total_bounds(
            self._frame.for_maps(shapely.segmentize(self._lines, 1000))
        )
        self._corner = np.array([west - 0.01, south - 0.01])
        self._cell = (np.array([east + 0.01, north + 0.01]) - self._corner) / _CELLS
        centres = self._corner + (np.indices((_CELLS, _CELLS)).reshape(2, -1).T + 0.5) * self._cell
        points = self._frame.from_lonlat(
            np.concatenate([centres, centres + self._cell / 2])
        ).reshape(2, -1, 2)
        _, distance = shapely.STRtree(self._lines).query_nearest(
            shapely.points(points[0]), return_distance=True, all_matches=False
        )
        self._clear = (0.8 * (distance - 1.1 * np.hypot(*(points[1] - points[0]).T))).astype(
            np.float32
        )

    def _distance(self, lon: Floats, lat: Floats) -> Floats:
        """No more than the distance to the nearest gate."""
        if abs(centre := self._frame.centre[0]) > 120:
            lon = centre + (lon - centre + 180) % 360 - 180
        column, row = (
            np.clip((x - corner) / cell, 0, _CELLS - 1).astype(np.intp)
            for x, corner, cell in zip((lon, lat), self._corner, self._cell, strict=True)
        )
        return np.asarray(self._clear[column * _CELLS + row])

    def crossings(self, tracks: Tracks) -> Crossings:
        """Every step over a gate's line that has not been searched before, with a verdict."""
        fixes = tracks.fixes
        near = (
            tracks.possible
            & (tracks.metres > 0)
            & (tracks.metres >= self._distance(fixes.lon[:-1], fixes.lat[:-1]))
        )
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
        index = index[self._distance(fixes.lon[index], fixes.lat[index]) <= reach]
        return take(fixes, index)._replace(until=fixes.t[last[run[index]]])
