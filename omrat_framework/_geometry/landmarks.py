"""The places across a view where strips of rays should part: corners, and the sides of rings."""

from collections.abc import Callable

import numpy as np

from omrat_framework._base.frozen import Flags, Floats, Ints
from omrat_framework._geometry.rings import Rings

Field = Callable[[Floats, Floats], Floats]

CROWDED = 200  # corners in a window
_PER_STRIP = 2
_CUTS = 500_000  # of their edges by rays, to spend on the sides of rings in a window
_FEW_RINGS = 4
_CHANCE_ERROR = 0.002  # of all that the rings count for, from those that rays meet only by chance


def corners(rings: Rings, edges: Ints, ahead: tuple[float, float]) -> tuple[Floats, Floats]:
    """The ends of those edges that reach into the range `ahead`."""
    one, other = rings.x[edges], rings.x[edges + 1]
    edges = edges[(np.maximum(one, other) >= ahead[0]) & (np.minimum(one, other) <= ahead[1])]
    marked = np.zeros(len(rings.x), bool)
    marked[edges] = marked[edges + 1] = True
    return rings.x[marked], rings.y[marked]


def nearest_corners(
    x: Floats, y: Floats, edges: Floats, remoteness: Field, weight: Field | None, effort: float
) -> Floats:
    """The y of the least remote corners in each strip."""
    count = round(_PER_STRIP * effort) if weight else _PER_STRIP
    if not (count and len(y)):
        return np.empty(0)
    strip, distance = np.searchsorted(edges, y), remoteness(x, y)
    order = np.argsort(strip + distance / (distance.max() + 1))
    sizes = np.bincount(strip)
    nearest = order[np.arange(len(order)) - np.repeat(np.cumsum(sizes) - sizes, sizes) < count]
    if weight:
        counts = weight(x[nearest], y[nearest])
        nearest = nearest[counts > 0.02 * counts.mean()]
    return y[nearest]


def ring_sides(
    rings: Rings,
    chosen: Flags,
    edges: Floats,
    remoteness: Field,
    weight: Field | None,
    budget: float,
) -> Floats:
    """The sides of the chosen rings that rays might miss, or meet too often.

    A ring that is all of its obstacle, or much of it, comes first: that obstacle's own figure
    depends on it. Among the many rings of one depth band, those missed and those met even out.
    """
    ring = np.flatnonzero(chosen)
    sides, owner = rings.limits(rings.y)[:, ring], rings.owner[ring]
    x = rings.x[np.searchsorted(rings.ring, ring)]
    y = np.clip(sides.mean(axis=0), edges[0], edges[-1])
    alone, strips = rings.siblings[owner] <= _FEW_RINGS, np.searchsorted(edges, sides)
    thin = strips[1] - strips[0] < 2
    if weight:
        width = sides[1] - sides[0]
        strip = np.diff(edges)[np.clip(np.searchsorted(edges, y), 1, len(edges) - 1) - 1]
        counts = weight(x, y)
        variance = thin * ~alone * np.minimum(width, strip) * strip * counts**2
        order = np.argsort(variance)
        thin[order[np.cumsum(variance[order]) <= (_CHANCE_ERROR * (width @ counts)) ** 2]] = False
    wanted = np.flatnonzero(alone | thin)
    order = np.lexsort((remoteness(x[wanted], y[wanted]), ~alone[wanted]))
    return sides[:, wanted[order[: max(int(budget * _CUTS), 100)]]].ravel()
