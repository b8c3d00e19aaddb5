"""The equations for ships that follow no route, and so sail on all headings equally often.

The approach is that of MARIN's SAMSON: Pedersen's crossing formula, averaged over the angle.
Densities are ships present per square metre. All results are candidates a year.
"""

import math

import numpy as np

from omrat_framework import YEAR, Ships
from omrat_framework.geometry import Flags, Floats


def speed_along(own: Floats, other: Floats) -> Floats:
    """g(a, b): the mean speed at which another ship closes, measured along this ship's keel."""
    ratio = np.minimum(own / other, 1)
    slower = 2 / math.pi * (own * np.arcsin(ratio) + other * np.sqrt(1 - ratio**2))
    return np.where(own >= other, own, slower)


def swept_rate(one: Ships, other: Ships) -> Floats:
    """<VD> for each pair of classes, in m²/s: relative speed times collision diameter."""
    v_i, l_i, b_i = (x[:, None] for x in (one.speed, one.length, one.beam))
    v_j, l_j, b_j = other.speed, other.length, other.beam
    sides = 2 / math.pi * (l_i * v_j + l_j * v_i)
    return np.asarray(sides + b_i * speed_along(v_i, v_j) + b_j * speed_along(v_j, v_i))


def route_against_area(route: Ships, length: float, area: Ships, density: Floats) -> Floats:
    """N = Q_i (W / V_i) rho_j <VD>, where W is the `length` that a ship sails in the area."""
    seconds_a_year = route.count * length / route.speed
    return np.outer(seconds_a_year, density) * swept_rate(route, area)


def area_against_area(
    one: Ships, density: Floats, other: Ships, other_density: Floats, shared_area: float
) -> Floats:
    """N = rho_i rho_j A <VD> Y. For traffic against itself, this counts each pair twice."""
    return np.outer(density, other_density) * shared_area * swept_rate(one, other) * YEAR


def allision(ships: Ships, density: Floats, perimeter: Floats) -> Floats:
    """N = rho V (P / pi + B) Y, as (structures, classes). P / pi is a convex shape's mean width."""
    return np.asarray(density * ships.speed * (perimeter[:, None] / math.pi + ships.beam) * YEAR)


def blackouts(density: Floats, rate: Floats) -> Floats:
    """rho lambda: blackouts a year in a square metre."""
    return density * rate


def ends_here(depth: Floats, shallowest_before: Floats, draught: Floats) -> Flags:
    """Whether a drifting ship has floated so far, and grounds or strikes in this depth."""
    return (depth <= draught) & (draught < shallowest_before)


def not_anchored(tried: Flags | Floats, anchor_probability: Floats | float) -> Floats:
    """1 - a_p A, where A is 1 if the ship has been in water in which it could anchor."""
    return np.asarray(1 - anchor_probability * tried)
