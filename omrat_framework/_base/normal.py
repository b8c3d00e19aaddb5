"""The standard normal distribution function, for arrays.

Importing `scipy.special` for its `ndtr` would take a sixth of a whole run, so this interpolates
`math.erfc` instead. The logarithm is nearly a parabola, and cubics follow it to ten digits.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from omrat_framework._base.frozen import Floats

_FARTHEST = 37  # standard deviations; a float can hold the tail little further out
_STEPS = 64  # to a standard deviation


def _cubics() -> Floats:
    t = np.arange(_FARTHEST * _STEPS + 2) / _STEPS
    tail = np.array([math.erfc(x) / 2 for x in (t / math.sqrt(2)).tolist()])
    value = np.log(tail)
    slope = -np.exp(-t * t / 2) / math.sqrt(2 * math.pi) / tail / _STEPS
    rise, left, right = np.diff(value), slope[:-1], slope[1:]
    cubics = np.array([left + right - 2 * rise, 3 * rise - 2 * left - right, left, value[:-1]])
    cubics[3, -1] = -np.inf
    return cubics


_A, _B, _C, _D = _cubics()


def normal_cdf(t: ArrayLike) -> Floats:
    """The chance that a standard normal variable is below `t`, with full precision far below 0."""
    t = np.asarray(t, float)
    x = np.fmin(np.abs(t), _FARTHEST) * _STEPS
    step = x.astype(np.intp)
    x -= step
    tail = np.exp(((_A[step] * x + _B[step]) * x + _C[step]) * x + _D[step])
    return np.asarray(np.abs(np.sign(np.maximum(t, 0)) - tail))
