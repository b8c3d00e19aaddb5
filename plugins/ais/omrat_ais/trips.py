"""A sample of the trips that ships make, as evenly spaced points, from which to find routes."""

from typing import NamedTuple

import numpy as np

from omrat_ais.archive import Archive
from omrat_ais.motion import Motion, dot
from omrat_ais.options import Options
from omrat_ais.region import Box, Region
from omrat_ais.tracks import starts
from omrat_framework import Frame
from omrat_framework.geometry import Floats, Ints, stack, take

_MOST_POINTS = 500_000
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Points(NamedTuple):
    """In order along each trip. A trip ends where the ship stops, turns back or leaves the area."""

    trip: Ints
    place: Floats  # (n, 2)
    course: Floats  # (n, 2)
    seconds: Floats


def sample_trips(
    archive: Archive, region: Region, box: Box, frame: Frame, spacing: float, options: Options
) -> Points:
    """Whole trips, drawn by a lot that depends only on the ship and the time."""
    kept: list[Points] = []
    for tracks in archive.tracks(box):
        both = stack([*kept, _points(Motion(tracks, frame, options), region, spacing)])
        if len(both.trip) > _MOST_POINTS:
            both = take(both, both.trip <= np.partition(both.trip, _MOST_POINTS)[_MOST_POINTS])
        kept = [both]
    points = take(kept[0], np.argsort(kept[0].trip, kind="stable"))
    return points._replace(trip=np.unique(points.trip, return_inverse=True)[1])


def _points(motion: Motion, region: Region, spacing: float) -> Points:
    fixes = motion.tracks.fixes
    inside = region.holds(fixes.lon, fixes.lat)
    step = np.flatnonzero(motion.under_way & (inside[1:] | inside[:-1]))
    metres = motion.speed[step] * motion.seconds[step]
    sailed = np.cumsum(metres)
    marks = np.arange(spacing / 2, sailed[-1] if len(step) else 0, spacing)
    at = np.searchsorted(sailed, marks)
    short_of_end = (sailed[at] - marks) / metres[at]
    run, step = (step - np.arange(len(step)))[at], step[at]
    place = motion.place[step + 1] - short_of_end[:, None] * motion.move[step]
    course = motion.course[step]
    back = np.zeros(len(step), np.intp)
    back[2:-2] = dot(course[:-4], course[4:]) < -0.5
    first = starts(run, np.cumsum(np.diff(back, prepend=0) > 0))
    seed = (fixes.mmsi[step[first]].astype(np.int64) << 32 | fixes.t[step[first]]).astype(np.uint64)
    lot = (seed * _MIXER ^ (seed * _MIXER) >> np.uint64(32)) * _MIXER >> np.uint64(1)
    trip = np.repeat(lot.astype(np.int64), np.diff(first, append=len(step)))
    return Points(trip, place, course, spacing / motion.speed[step])
