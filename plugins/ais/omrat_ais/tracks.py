"""Fixes in order of ship and time, and what to trust of them."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import duckdb
import numpy as np

from omrat_ais.options import Options
from omrat_framework import KNOT
from omrat_framework.geometry import Flags, Floats, Ints, take

DEGREE = 111_195.0  # metres
_BATCH = 2_000_000  # fixes held at a time
_SCATTER = 300.0  # metres that a fix may be off, through rounded times, without being a jump
_LONGEST_JUMP = 3  # fixes


class Fixes(NamedTuple):
    mmsi: Ints
    t: Ints  # seconds
    lon: Floats
    lat: Floats
    sog: Ints  # tenths of a knot, or -1
    draught: Ints  # decimetres, or 0
    until: Ints  # the end of the stretch of track that was searched along with this fix

    def steps(self) -> tuple[Floats, Ints, Flags]:
        """From each fix to the next: rough metres, seconds, and whether the ship is the same."""
        east = np.abs(self.lon[1:] - self.lon[:-1]).astype(np.float32)
        east = np.minimum(east, 360 - east) * np.cos(
            self.lat[1:].astype(np.float32) * np.float32(np.pi / 180)
        )
        north = (self.lat[1:] - self.lat[:-1]).astype(np.float32)
        metres = np.sqrt(east * east + north * north) * np.float32(DEGREE)
        return metres, self.t[1:] - self.t[:-1], self.mmsi[1:] == self.mmsi[:-1]


class Tracks(NamedTuple):
    fixes: Fixes
    metres: Floats  # of each step to the next fix
    possible: Flags  # the step is one ship's, at a speed that a ship can have
    trusted: Flags  # and short enough in time


def batches(database: duckdb.DuckDBPyConnection, query: str, rows: int) -> Iterator[Fixes]:
    """The rows of a query, a few whole ships at a time. Positions are in millionths of a degree."""
    count = rows // _BATCH + 1
    for number in range(count):
        # Two packed keys sort much faster than the columns in them. The second only settles ties.
        columns = database.execute(
            f"SELECT * FROM ({query}) WHERE hash(mmsi) % {count} = {number} "
            "ORDER BY mmsi::BIGINT * 4294967296 + t, hash(lon, lat, sog, draught)"
        ).fetchnumpy()
        if len(t := np.asarray(columns["t"], np.int64)):
            lon, lat = (np.asarray(columns[name]) / 1e6 for name in ("lon", "lat"))
            sog, draught, until = (
                np.asarray(columns.get(name, t)) for name in ("sog", "draught", "until")
            )
            yield Fixes(np.asarray(columns["mmsi"]), t, lon, lat, sog, draught, until)


def cleaned(fixes: Fixes, options: Options, dropped: Counter[str]) -> Tracks:
    """Without repeats and jumps, which are counted in `dropped`."""
    new = np.append(True, (fixes.mmsi[1:] != fixes.mmsi[:-1]) | (fixes.t[1:] != fixes.t[:-1]))
    dropped["duplicate"] += len(new) - int(new.sum())
    first = np.flatnonzero(new)
    fixes = take(fixes, first)._replace(until=np.maximum.reduceat(fixes.until, first))
    fastest = 1.2 * options.max_speed_knots * KNOT
    for rounds_left in (3, 2, 1, 0):
        metres, seconds, same = fixes.steps()
        possible = same & (metres <= fastest * seconds + _SCATTER)
        if not rounds_left or not (stray := _strays(fixes, same, possible, fastest)).any():
            break
        dropped["jump"] += int(stray.sum())
        fixes = take(fixes, ~stray)
    return Tracks(fixes, metres, possible, possible & (seconds <= 60 * options.max_gap_minutes))


def _strays(fixes: Fixes, same: Flags, possible: Flags, fastest: float) -> Flags:
    """Impossible steps cut a track into runs. A short run next to a longer one is astray."""
    first = np.flatnonzero(np.append(True, ~possible))
    size, jumped = np.diff(first, append=len(fixes.t)), same[first[1:] - 1]
    before, after = np.append(0, size[:-1] * jumped), np.append(size[1:] * jumped, 0)
    stray = (size <= _LONGEST_JUMP) & (size < np.maximum(before, after))
    # Among runs of one fix each, it is the one whose neighbours agree.
    lone = np.flatnonzero((size == 1) & (before == 1) & (after == 1))
    lone = lone[~(stray[lone - 1] | stray[lone + 1])]
    if len(lone):
        metres, seconds, _ = take(fixes, np.ravel([first[lone] - 1, first[lone] + 1], "F")).steps()
        stray[lone] = metres[::2] <= fastest * seconds[::2] + _SCATTER
    return np.repeat(stray, size)
