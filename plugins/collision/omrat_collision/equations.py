"""Collision candidates a year, after Pedersen (1995) and Friis-Hansen (2008).

Each function returns a matrix: a row for each class of the first stream, a column for each class
of the second.
"""

import math

import numpy as np

from omrat_framework import YEAR, Lateral, Ships
from omrat_framework.geometry import Floats

_WIDTHS = 4096  # of pairs of ships, above which the chance to touch is interpolated


def head_on(i: Ships, j: Ships, touching: Floats, length: float) -> Floats:
    closing = np.add.outer(i.speed, j.speed)
    return length * _densities(i, j) * closing * touching


def overtaking(i: Ships, j: Ships, touching: Floats, length: float) -> Floats:
    """The row is the faster ship."""
    closing = np.maximum(np.subtract.outer(i.speed, j.speed), 0)
    return length * _densities(i, j) * closing * touching


def touching(i: Ships, lateral_i: Lateral, j: Ships, lateral_j: Lateral) -> Floats:
    """The chance that two ships touch as they pass, with both offsets measured on one axis."""
    beam = np.add.outer(i.beam / 2, j.beam / 2)
    if beam.size <= _WIDTHS:
        return lateral_i.overlap(lateral_j, beam)
    widths = np.geomspace(beam.min(), beam.max(), _WIDTHS)
    return np.asarray(np.interp(beam, widths, lateral_i.overlap(lateral_j, widths)))


def crossing(i: Ships, j: Ships, theta: float) -> Floats:
    """Pedersen's diameter D_ij times the relative speed V_ij is the area swept in a second.

    V_ij cancels in that product, because V_ij^2 - (V_j sin)^2 = (V_i - V_j cos)^2.
    """
    sin, cos, v_i, v_j = math.sin(theta), math.cos(theta), i.speed[:, None], j.speed
    swept = (i.length[:, None] * v_j + j.length * v_i) * sin
    swept += i.beam[:, None] * np.abs(v_i - v_j * cos)
    swept += j.beam * np.abs(v_j - v_i * cos)
    return np.asarray(_densities(i, j) * swept / sin)


def crossing_omrat_0_13(i: Ships, j: Ships, theta: float) -> Floats:
    """As OMRAT had it up to 0.13. Without the relative speed, it is not a rate."""
    sin, cos = math.sin(theta), abs(math.cos(theta))
    diameter = np.add.outer(i.length, j.length) * sin + np.add.outer(i.beam, j.beam) * cos
    return _densities(i, j) * diameter / sin


def _densities(i: Ships, j: Ships) -> Floats:
    return np.outer(i.count / i.speed / YEAR, j.count / j.speed)
