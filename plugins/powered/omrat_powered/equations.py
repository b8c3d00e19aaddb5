"""The chance that a ship misses a turn and sails on into a hazard.

A watch lapses at random, and a lapse ends at the next position check. `recovery` is the mean
distance that a ship sails between two checks, tau V.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from omrat_framework.geometry import Floats

REAL_TURN = math.radians(10) - 1e-9  # after it, ships start afresh


def unnoticed(distance: ArrayLike, recovery: Floats) -> Floats:
    """The chance that a lapse lasts while the ship sails this much farther."""
    return np.asarray(np.exp(-np.divide(distance, np.maximum(recovery, 1e-100))) * (recovery > 0))


def turn_weight(since_last_turn: float, recovery: Floats) -> Floats:
    """The share of the lapses at a turn that began after the turn before."""
    return 1 - unnoticed(since_last_turn, recovery)


def shade_left(turned: Floats) -> Floats:
    """The share of the ships that hit a hazard which are still left out after a curve.

    It falls evenly from 1 at 5 degrees to 0 at 15, so that the result has no step.
    """
    return np.clip(1.5 - np.abs(turned) / REAL_TURN, 0, 1)


def share_beyond_category_one(missing_the_turn: Floats, making_the_turn: Floats) -> Floats:
    """The share of an obstacle's hits after a slight turn that Category I has not counted.

    The arguments are the numbers of ships that hit it during a lapse that began before the turn,
    if they hold their course and if they follow the route. Category I has the latter.
    """
    return np.maximum(missing_the_turn - making_the_turn, 0) / np.maximum(missing_the_turn, 1e-300)
