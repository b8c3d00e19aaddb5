"""Fixes in order of ship and time, and what to trust of them."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from omrat_ais.options import Options
from omrat_framework import KNOT
from omrat_framework.geometry import Flags, Floats, Ints, take

DEGREE = 111_195.0  # metres
STRANDS = 8  # ships that can be told apart under one MMSI
_SCATTER = 300.0  # metres that a fix may be off, through rounded times, without being a jump
_LONGEST_JUMP = 3  # fixes
_KEPT_EVERY = 60  # seconds
_STILL = 5e-4  # degrees, about 50 m


class Fixes(NamedTuple):
    mmsi: Ints
    t: Ints  # seconds
    lon: Floats
    lat: Floats
    sog: Ints  # tenths of a knot, or -1
    draught: Ints  # decimetres, or 0
    kind: Ints  # stands for the type, length and beam that the row gave


class Tracks(NamedTuple):
    fixes: Fixes
    ship: Ints  # of each fix: the MMSI times STRANDS, plus a number where ships share an MMSI
    metres: Floats  # of each step to the next fix
    possible: Flags  # the step is one ship's, at a speed that a ship can have
    trusted: Flags  # and short enough in time

    @property
    def voyage(self) -> Ints:
        """For each fix, the number of the unbroken run of trusted steps that it is part of."""
        return np.append(0, np.cumsum(~self.trusted))[: len(self.ship)]


def starts(*keys: Ints) -> Ints:
    """The places where any of the keys takes a new value."""
    new = np.zeros(len(keys[0]), bool)
    new[:1] = True
    for key in keys:
        new[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(new)


def cleaned(fixes: Fixes, options: Options, dropped: Counter[str]) -> Tracks:
    """Without repeats and jumps, which are counted in `dropped`, and with each ship by itself."""
    repeat = np.flatnonzero((fixes.mmsi[1:] == fixes.mmsi[:-1]) & (fixes.t[1:] == fixes.t[:-1]))
    repeat = repeat[_metres(fixes, repeat, repeat + 1) <= _SCATTER]
    dropped["duplicate"] += len(repeat)
    fixes = take(fixes, np.delete(np.arange(len(fixes.t)), repeat + 1))
    tracks = _tracks(fixes, fixes.mmsi.astype(np.int64) * STRANDS, options)
    jumps = ~tracks.possible & (fixes.mmsi[1:] == fixes.mmsi[:-1])
    if not jumps.any():
        return tracks
    strand = _strands(tracks, np.isin(fixes.mmsi, fixes.mmsi[1:][jumps]), options)
    dropped["jump"] += int((strand < 0).sum())
    ship, kept = tracks.ship + strand, np.flatnonzero(strand >= 0)
    kept = kept[np.argsort(ship[kept], kind="stable")]
    return _tracks(take(fixes, kept), ship[kept], options)


def _metres(fixes: Fixes, one: Ints | slice, other: Ints | slice) -> Floats:
    """Rough distances between fixes."""
    east = np.abs(fixes.lon[other] - fixes.lon[one]).astype(np.float32)
    east = np.minimum(east, 360 - east) * np.cos(np.radians(fixes.lat[other], dtype=np.float32))
    north = (fixes.lat[other] - fixes.lat[one]).astype(np.float32)
    return np.asarray(np.sqrt(east * east + north * north) * np.float32(DEGREE))


def _reach(seconds: Ints | int, options: Options) -> Floats:
    return np.asarray(1.2 * options.max_speed_knots * KNOT * seconds + _SCATTER)


def _tracks(fixes: Fixes, ship: Ints, options: Options) -> Tracks:
    metres, seconds = _metres(fixes, slice(-1), slice(1, None)), np.diff(fixes.t)
    possible = (ship[1:] == ship[:-1]) & (metres <= _reach(seconds, options))
    return Tracks(
        fixes, ship, metres, possible, possible & (seconds <= 60 * options.max_gap_minutes)
    )


def _strands(tracks: Tracks, tangled: Flags, options: Options) -> Ints:
    """For each fix, which of the ships with its MMSI it belongs to, or -1 if it is astray.

    Impossible steps cut a track into runs. Each run carries on the nearest strand that can reach
    it, or else starts one. A very short strand beside a longer one is an error of position.
    """
    fixes, longest_gap = tracks.fixes, 60 * options.max_gap_minutes
    first = np.flatnonzero(np.append(True, ~tracks.possible))
    size = np.diff(first, append=len(fixes.t))
    runs = np.flatnonzero(tangled[first])
    last = (first + size - 1)[runs]
    heads, tails = (
        zip(fixes.t[x].tolist(), fixes.lon[x].tolist(), fixes.lat[x].tolist(), strict=True)
        for x in (first[runs], last)
    )
    squeeze = np.cos(np.radians(fixes.lat[last])).tolist()
    fastest = float(_reach(1, options)) - _SCATTER
    chain, slot = np.arange(len(first)), np.zeros(len(first), np.int64)
    live: dict[int, tuple[int, int, float, float]] = {}  # by slot: the chain, and its last fix
    mmsi = None
    for run, (t, lon, lat), tail, cosine in zip(runs.tolist(), heads, tails, squeeze, strict=True):
        if mmsi != (mmsi := fixes.mmsi[first[run]]):
            live = {}
        near = []
        for number, (_, then, x, y) in live.items():
            metres = DEGREE * abs(complex(((lon - x + 180) % 360 - 180) * cosine, lat - y))
            if metres <= fastest * min(t - then, longest_gap) + _SCATTER:
                near.append((metres, number))
        if near:
            slot[run] = number = min(near)[1]
            chain[run] = live[number][0] if t - live[number][1] <= longest_gap else run
        else:  # a free slot, or the one that has been silent for longest
            number = len(live) if len(live) < STRANDS else min(live, key=lambda x: live[x][1])
            slot[run] = number
        live[number] = (chain[run], *tail)
    length = np.bincount(chain, size)[chain]
    own = starts(fixes.mmsi[first])
    longest = np.repeat(np.maximum.reduceat(length, own), np.diff(own, append=len(first)))
    return np.repeat(np.where((length <= _LONGEST_JUMP) & (length < longest), -1, slot), size)


def thinned(tracks: Tracks, options: Options) -> Tracks:
    """With a fix a minute, and fewer where the ship lies still. No voyage is cut or shortened."""
    longest_gap = 60 * options.max_gap_minutes
    for every, only_still in ((_KEPT_EVERY, False), (5 * _KEPT_EVERY, True)):
        if every > longest_gap / 3:
            break
        fixes = tracks.fixes
        first = starts(tracks.ship, fixes.t // every)
        keep = np.zeros(len(fixes.t), bool)
        if only_still:
            moved = np.zeros(len(first), bool)
            for x in (fixes.lon, fixes.lat):
                then = x[np.minimum(np.append(first[1:], len(x)), len(x) - 1)]
                high = np.maximum(np.maximum.reduceat(x, first), then)
                moved |= high - np.minimum(np.minimum.reduceat(x, first), then) > _STILL
            keep = np.repeat(moved, np.diff(first, append=len(keep)))
        edge = np.flatnonzero(~tracks.trusted | (np.diff(fixes.t) > longest_gap - every))
        keep[first] = keep[edge] = keep[edge + 1] = keep[-1] = True
        kept = np.flatnonzero(keep)
        tracks = _tracks(take(fixes, kept), tracks.ship[kept], options)
    return tracks
