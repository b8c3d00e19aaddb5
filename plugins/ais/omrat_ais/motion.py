"""Tracks on the plane: where ships are under way, and on what course."""

from typing import NamedTuple

import numpy as np

from omrat_ais.options import Options
from omrat_ais.tracks import Tracks
from omrat_framework import HOUR, KNOT, Frame
from omrat_framework.geometry import Floats, Ints, ranges

# A short step says little, as fixes scatter. It is judged by the ship's progress over this long
# before and after, which is what tells a slow ship from one that swings at its moorings.
_CONTEXT = 180  # seconds
_CLEAR_STEP = 100.0  # metres


class Pieces(NamedTuple):
    """Straight parts of steps, in the order of the tracks."""

    step: Ints
    t: Floats  # at the start
    seconds: Floats
    start: Floats  # (n, 2)
    move: Floats  # (n, 2)

    @property
    def middle(self) -> Floats:
        return self.start + self.move / 2

    @property
    def metres(self) -> Floats:
        return np.sqrt(dot(self.move, self.move))

    def cut(self, longest: Floats | float) -> "Pieces":
        count = np.maximum(np.ceil(self.metres / longest), 1).astype(np.intp)
        at, number = ranges(np.zeros_like(count), count)
        seconds, move = (self.seconds / count)[at], (self.move / count[:, None])[at]
        start = self.start[at] + number[:, None] * move
        return Pieces(self.step[at], self.t[at] + number * seconds, seconds, start, move)


def dot(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[..., 0] * other[..., 0] + one[..., 1] * other[..., 1])


def starboard(vector: Floats, heading: Floats) -> Floats:
    """The part of a vector that points to starboard of a heading."""
    return np.asarray(vector[..., 0] * heading[..., 1] - vector[..., 1] * heading[..., 0])


class Motion:
    """`place` and `voyage` have an entry for each fix, and the other arrays for each step."""

    def __init__(self, tracks: Tracks, frame: Frame, options: Options) -> None:
        fixes = tracks.fixes
        self.tracks, self.voyage = tracks, tracks.voyage
        self.place: Floats = frame.from_lonlat(np.column_stack([fixes.lon, fixes.lat]))
        self.seconds, self.move = np.diff(fixes.t), np.diff(self.place, axis=0)
        metres = np.sqrt(dot(self.move, self.move))
        self.speed = metres / np.maximum(self.seconds, 1)
        key = (self.voyage << 33) + fixes.t
        first = np.searchsorted(key, key[:-1] - _CONTEXT)
        last = np.searchsorted(key, key[1:] + _CONTEXT, "right") - 1
        chord = self.place[last] - self.place[first]
        progress = np.sqrt(dot(chord, chord))
        pace = progress / np.maximum(fixes.t[last] - fixes.t[first], 1)
        clear = metres > _CLEAR_STEP
        self.course = np.where(clear[:, None], self.move, chord)
        self.course /= np.maximum(np.where(clear, metres, progress), 1e-9)[:, None]
        slowest = 0.98 * options.min_speed_knots * KNOT
        moving = np.where(
            clear,
            self.speed >= slowest,
            (pace >= slowest) & (self.speed >= slowest / 2) & (progress > _CLEAR_STEP),
        )
        fastest = 1.02 * options.max_speed_knots * KNOT
        # After a longer gap, a ship may have been anywhere in between.
        self.followed = tracks.trusted | (tracks.possible & (self.seconds < 6 * HOUR))
        self.too_fast = tracks.trusted & (np.minimum(self.speed, pace) > fastest)
        self.under_way = tracks.trusted & moving & ~self.too_fast & (self.seconds > 0)

    def pieces(self, step: Ints) -> Pieces:
        t, seconds = self.tracks.fixes.t[step].astype(float), self.seconds[step].astype(float)
        return Pieces(step, t, seconds, self.place[step], self.move[step])
