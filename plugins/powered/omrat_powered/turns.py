"""From where the rays stop to the share of each class that is a candidate there."""

from collections.abc import Iterator, Sequence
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


def candidate_shares(passage: Sequence[Sailed], options: Options) -> Iterator[Floats]:
    """For each track, (stops, classes): the share of the class that is a candidate at the stop."""
    recoveries = [options.interval(x.track.lane) * x.track.lane.ships.speed for x in passage]
    later = [_category_one(n, passage[n], recoveries[n]) for n in range(1, len(passage))]
    hits = stack(later) if later else None
    real_turns = np.cumsum([sailed.track.afresh for sailed in passage])
    for number, (sailed, recovery) in enumerate(zip(passage, recoveries, strict=True)):
        track, beyond = sailed.track, sailed.stops.past > 0
        if not beyond.any():
            yield sailed.mass
            continue
        mass, past = sailed.mass[beyond], sailed.stops.past[beyond, None]
        obstacles, obstacle = np.unique_inverse(sailed.stops.obstacle[beyond])
        if options.decay == "mean_distance":
            past = (by_row(obstacle, mass * past) / np.maximum(by_row(obstacle, mass), 1e-300))[
                obstacle
            ]
        missed = mass * unnoticed(past, recovery) * turn_weight(track.since_last_turn, recovery)

        if hits and len(hits.track):
            real_turn = np.searchsorted(real_turns, real_turns[number], "right")
            first, last = np.searchsorted(hits.track, [number + 1, real_turn])
            distance = hits.station[first:last] - (track.station + track.length)
            near = np.flatnonzero(distance < min(track.reach, _LONGEST_LAPSE * recovery.max()))
            ahead = take(hits, first + near)
            lapsing = unnoticed(np.maximum(distance[near], 0), ahead.recovery)
            lapsing *= turn_weight(track.since_last_turn, ahead.recovery)
            counted = add_up(ahead.obstacle, ahead.ships * lapsing, obstacles[-1] + 1)[obstacles]
            total = add_up(obstacle, missed @ track.lane.ships.count)
            missed *= share_beyond_category_one(total, counted)[obstacle, None]
        shares = sailed.mass.copy()
        shares[beyond] = missed
        yield shares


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
