"""Depth areas from soundings and contour lines, erring on the shallow side."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError
from omrat_framework._base.frozen import Floats
from omrat_framework._geometry.obstacles import DepthArea
from omrat_framework._scenario.triangles import Seabed, triangulate

CONTOURS = (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 25, 30, 40, 50, 60, 80, 100, 125, 150)
MAX_POINTS = 1_000_000
_AWASH = 0.1  # the depth given to water between the shore and the first contour
_NUDGE = 1e-4  # off the round depths that points often have


def interpolate_depths(
    soundings: Floats,
    lines: Sequence[Floats] = (),
    contours: Sequence[float] = CONTOURS,
    *,
    tops: bool = True,
) -> tuple[list[DepthArea], BaseGeometry]:
    """Depth areas from soundings and lines, and the area that these cover.

    `soundings`, and each of the `lines`, are arrays of (x, y, depth) in metres. The seabed runs
    straight from each point to its neighbours, and water between two `contours` takes the
    shallower. Water past the last gets no area, unless that contour is infinite. Each area also
    covers those before it, which are shallower. With `tops`, the lines are contours, and water
    that one of them encloses on its shallow side is shallower than the line.
    """
    xyz = np.concatenate([*lines, np.reshape(soundings, (-1, 3))])
    if len(xyz) > MAX_POINTS:
        raise InputError(
            f"it has {len(xyz):,} soundings and vertices, and the limit is {MAX_POINTS:,}",
            "Clip it to the waterway, or make a grid of it.",
        )
    line = np.repeat(np.arange(len(lines)), [len(x) for x in lines])
    start = np.flatnonzero(np.diff(line) == 0)
    bed = triangulate(xyz, np.column_stack([start, start + 1]))
    shoals = _tops(bed, np.unique(xyz[: len(line), 2])) if tops and len(line) else {}
    levels = sorted({0.0, *contours, *sorted(shoals)[:1]})
    least = min([bed.depth.min(), *shoals])

    def shallower_than(level: float) -> BaseGeometry:
        area = bed.shallower_than(level).simplify(0.01)
        inside = [top for depth, top in shoals.items() if depth < level]
        return shapely.union_all([area, *inside]) if inside else area

    areas = [DepthArea("land", shallower_than(_NUDGE), 0)] if least < _NUDGE else []
    for low, high in pairwise(levels):
        if least < high - _NUDGE and bed.depth.max() >= low - _NUDGE:
            name = f"{low:g}-{high:g} m" if high < math.inf else f"{low:g} m or more"
            depth = low or min(_AWASH, high / 2)
            areas.append(DepthArea(name, shallower_than(high - _NUDGE), depth))
    return [x for x in areas if x.geometry.area], bed.shallower_than(math.inf)


def _tops(bed: Seabed, drawn: Floats) -> dict[float, BaseGeometry]:
    """The shoals inside contours, at the depth of the next shallower contour that is drawn.

    Inside the shallowest, the seabed rises by one more interval, or else to the surface.
    """
    above = 2 * drawn[0] - drawn[1] if len(drawn) > 1 else 0
    shallower = np.append(max(above, min(_AWASH, drawn[0])), drawn)
    depth = shallower[np.searchsorted(drawn, bed.depth[bed.corners[:, 0]])]
    depth = np.where(depth > 0, depth, _AWASH * (bed.depth[bed.corners[:, 0]] > 0))
    tops = bed.tops()
    return {float(x): bed.area_of(tops & (depth == x)) for x in np.unique(depth[tops])}
