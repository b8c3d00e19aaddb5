"""From where the rays stop to the share of each class that is a candidate there."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from omrat_framework.geometry import Floats, Ints, add_up, stack, take
from omrat_powered.equations import share_beyond_category_one, turn_weight, unnoticed
from omrat_powered.options import Options
from omrat_powered.shading import Sailed

_LONGEST_LAPSE = 40  # mean lapses


class _Hits(NamedTuple):
    """Category I along a passage, by track, obstacle and speed."""

    track: Ints
    station: Floats  # of the track's start
    obstacle: Ints
    recovery: Floats
    ships: Floats  # those whose lapse began before that station


class _Missed(NamedTuple):
    """The hits after the turn at a track's end, by obstacle, during lapses that began before it."""

    shares: Floats  # (stops, classes), with Category I as it is
    obstacles: Ints
    row: Ints  # in `obstacles`, of each stop past the end
    holding_course: Floats
    following_route: Floats


def candidate_shares(passage: Sequence[Sailed], options: Options) -> Iterator[Floats]:
    """For each track, (stops, classes): the share of the class that is a candidate at the stop."""
    real_turns = [number for number, sailed in enumerate(passage) if sailed.track.afresh]
    for begin, end in pairwise([0, *real_turns, len(passage)]):
        tracks = passage[begin:end]
        *slight, last = _missed_turns(tracks, options)
        for sailed, turn, kept in zip(tracks, slight, _kept(slight), strict=False):
            turn.shares[sailed.stops.past > 0] *= kept[turn.row, None]
            yield turn.shares
        yield last.shares


def _missed_turns(tracks: Sequence[Sailed], options: Options) -> Iterator[_Missed]:
    """`tracks` lead from one real turn to the next."""
    recoveries = [options.interval(x.track.lane) * x.track.lane.ships.speed for x in tracks]
    hits = stack([_category_one(n, tracks[n], recoveries[n]) for n in range(len(tracks))])
    for number, (sailed, recovery) in enumerate(zip(tracks, recoveries, strict=True)):
        track, beyond = sailed.track, sailed.stops.past > 0
        mass, past = sailed.mass[beyond], sailed.stops.past[beyond, None]
        distance = hits.station - (track.station + track.length)
        reach = min(track.reach, _LONGEST_LAPSE * recovery.max())
        near = np.flatnonzero((hits.track > number) & (distance < reach))
        ahead = take(hits, near)
        obstacles = np.union1d(sailed.stops.obstacle[beyond], ahead.obstacle)
        row, count = np.searchsorted(obstacles, sailed.stops.obstacle[beyond]), len(obstacles)
        if options.decay == "mean_distance" and len(row):
            past = (by_row(row, mass * past) / np.maximum(by_row(row, mass), 1e-300))[row]
        shares = sailed.mass.copy()
        shares[beyond] *= unnoticed(past, recovery) * turn_weight(track.since_last_turn, recovery)
        lapsing = unnoticed(np.maximum(distance[near], 0), ahead.recovery)
        lapsing *= turn_weight(track.since_last_turn, ahead.recovery)
        holding = add_up(row, shares[beyond] @ track.lane.ships.count, count)
        following = add_up(np.searchsorted(obstacles, ahead.obstacle), ahead.ships * lapsing, count)
        yield _Missed(shares, obstacles, row, holding, following)


def _kept(turns: Sequence[_Missed]) -> list[Floats]:
    """For each slight turn, the share of each obstacle's hits that Category I has not counted.

    A missed turn may also save a ship. Such turns are set against the others, or else every
    wiggle of a line would add risk.
    """
    if not turns:
        return []
    obstacle = np.concatenate([turn.obstacles for turn in turns])
    holding = np.concatenate([turn.holding_course for turn in turns])
    following = np.concatenate([turn.following_route for turn in turns])
    added, saved = np.maximum(holding - following, 0), np.maximum(following - holding, 0)
    net = share_beyond_category_one(add_up(obstacle, added), add_up(obstacle, saved))
    kept = share_beyond_category_one(holding, following) * net[obstacle]
    return np.split(kept, np.cumsum([len(turn.obstacles) for turn in turns])[:-1])


def _category_one(number: int, sailed: Sailed, recovery: Floats) -> _Hits:
    track, within = sailed.track, sailed.stops.past == 0
    obstacles, obstacle = np.unique_inverse(sailed.stops.obstacle[within])
    lapsing = sailed.mass[within] * unnoticed(sailed.stops.distance[within, None], recovery)
    ships = by_row(obstacle, lapsing) * track.lane.ships.count
    row, column = np.nonzero(ships)
    return _Hits(
        np.full(len(row), number),
        np.full(len(row), track.station),
        obstacles[row],
        recovery[column],
        ships[row, column],
    )


def by_row(index: Ints, values: Floats) -> Floats:
    """The sum of the rows of `values` that have each index."""
    columns = values.shape[1]
    place = index[:, None] * columns + np.arange(columns)
    return add_up(place.ravel(), values.ravel()).reshape(-1, columns)
