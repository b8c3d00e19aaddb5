"""Collision candidates a year, after Pedersen (1995) and Friis-Hansen (2008).

Each function returns a matrix: a row for each class of the first stream, a column for each class
of the second.
"""

import math

import numpy as np

from omrat_framework import YEAR, Lateral, Ships
from omrat_framework.geometry import Floats


def head_on(i: Ships, lateral_i: Lateral, j: Ships, lateral_j: Lateral, length: float) -> Floats:
    closing = np.add.outer(i.speed, j.speed)
    return _along_leg(i, j, closing, length) * lateral_i.overlap(lateral_j.mirrored(), _beam(i, j))


def overtaking(ships: Ships, lateral: Lateral, length: float) -> Floats:
    """The row is the faster ship."""
    closing = np.maximum(np.subtract.outer(ships.speed, ships.speed), 0)
    return _along_leg(ships, ships, closing, length) * lateral.overlap(lateral, _beam(ships, ships))


def crossing(i: Ships, j: Ships, theta: float) -> Floats:
    sin, v_i, v_j = math.sin(theta), i.speed[:, None], j.speed
    v_ij = np.sqrt(v_i**2 + v_j**2 - 2 * v_i * v_j * math.cos(theta))
    diameter = (
        (i.length[:, None] * v_j + j.length * v_i) * sin / v_ij
        + i.beam[:, None] * np.sqrt(np.maximum(1 - (v_j * sin / v_ij) ** 2, 0))
        + j.beam * np.sqrt(np.maximum(1 - (v_i * sin / v_ij) ** 2, 0))
    )
    return np.asarray(_densities(i, j) * diameter * v_ij / sin)


def crossing_omrat_0_13(i: Ships, j: Ships, theta: float) -> Floats:
    """As OMRAT had it up to 0.13. Without the relative speed, it is not a rate."""
    sin, cos = math.sin(theta), abs(math.cos(theta))
    diameter = np.add.outer(i.length, j.length) * sin + np.add.outer(i.beam, j.beam) * cos
    return _densities(i, j) * diameter / sin


def _along_leg(i: Ships, j: Ships, closing: Floats, length: float) -> Floats:
    """Meetings a year, however far apart abeam."""
    return length * _densities(i, j) * closing


def _densities(i: Ships, j: Ships) -> Floats:
    return np.outer(i.count / i.speed, j.count / j.speed) / YEAR


def _beam(i: Ships, j: Ships) -> Floats:
    return np.add.outer(i.beam, j.beam) / 2
