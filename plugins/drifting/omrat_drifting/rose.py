"""From the bearings of a rose to the directions in which drift is traced."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from omrat_framework.geometry import Floats, Ints, add_up, ranges

_WIDEST = 22.5  # degrees to each side of a bearing
_GOLDEN = (5**0.5 - 1) / 2


class Directions(NamedTuple):
    bearing: Floats
    share: Floats  # these add up to 1 for each group of ships
    sector: Ints  # the place in the rose of the bearing that it stands for
    group: Ints


def bare(shares: Mapping[float, float], groups: int = 1) -> Directions:
    """The bearings themselves, for each group of ships."""
    bearing, share = np.transpose(list(shares.items()))
    group, sector = np.nonzero(np.tile(share, (groups, 1)))
    return Directions(bearing[sector], share[sector], sector, group)


def spread(
    shares: Mapping[float, float], steps: ArrayLike, weights: ArrayLike = 1.0, phase: float = 0.5
) -> Directions:
    """Directions that fill the sectors, which reach halfway to the neighbouring bearings.

    Each group of ships gets directions of its own, about its step apart. The groups take turns,
    and each direction lies `phase` of the way through a slice of the sector that is as wide as its
    part of the `weights`. So the groups together cover the sector as evenly as one group would
    with all of their directions.
    """
    bearing, share = np.transpose(list(shares.items()))
    clockwise = np.minimum(np.diff(bearing, append=bearing[0] + 360) / 2, _WIDEST)
    anticlockwise = np.roll(clockwise, 1)
    width = anticlockwise + clockwise
    steps, weights = np.broadcast_arrays(np.atleast_1d(steps), weights)
    counts = np.maximum(np.ceil(width[:, None] / steps - 1e-9), 1) * (share > 0)[:, None]
    counts = counts.astype(np.intp).ravel()
    own, turn = ranges(np.zeros_like(counts), counts)
    sector, group = np.divmod(own, len(steps))
    order = np.argsort(sector + (turn + (0.5 + group * _GOLDEN) % 1) / counts[own])
    own, sector, group, count = own[order], sector[order], group[order], counts[own[order]]

    slices = weights[group] / weights.sum() / count
    place = np.cumsum(slices) - (np.cumsum(share > 0) - 1)[sector]
    place -= slices * (1 - np.where(count > 1, phase, 0.5))
    # A group's shares lean so that its mean direction is the middle of the sector.
    mean = add_up(own, place)[own] / count
    variance = add_up(own, (place - mean) ** 2)[own] / count
    lean = np.maximum(1 + (0.5 - mean) * (place - mean) / np.maximum(variance, 1e-12), 0.1)
    directions = (bearing - anticlockwise)[sector] + width[sector] * place
    return Directions(
        directions % 360, share[sector] * lean / add_up(own, lean)[own], sector, group
    )
