"""Routes for the tests, drawn on the plane of `omrat_framework.testing`."""

import math
from itertools import pairwise

import attrs
import numpy as np

from omrat_framework.testing import leg, ships

FLEET = ships([3000, 1500], knots=[11, 16], length=[100, 180], beam=[16, 28], draught=[6, 9])


def route(name, points, forward=FLEET, reverse=FLEET, **lateral):
    """The legs of a polyline, with traffic both ways unless told otherwise."""
    return [
        attrs.evolve(leg(f"{name}.{n}", start, end, forward, reverse, **lateral), part_of=name)
        for n, (start, end) in enumerate(pairwise(points), 1)
    ]


def curve(vertices, radius=5000, degrees=90, straight=3000):
    """North to the origin, then an arc to starboard, and straight on from there."""
    turned = np.radians(np.linspace(0, degrees, vertices))
    arc = radius * np.column_stack([1 - np.cos(turned), np.sin(turned)])
    onward = straight * np.array([math.sin(turned[-1]), math.cos(turned[-1])])
    return np.vstack([(0, -straight), arc, arc[-1] + onward])


def finer(points, parts):
    """The same line, with each leg cut into so many equal parts."""
    cuts = [np.linspace(start, end, parts, endpoint=False) for start, end in pairwise(points)]
    return np.vstack([*cuts, points[-1]])


def reversed_leg(old):
    """The same leg and traffic, drawn the other way."""
    return attrs.evolve(old, start=old.end, end=old.start, forward=old.reverse, reverse=old.forward)
