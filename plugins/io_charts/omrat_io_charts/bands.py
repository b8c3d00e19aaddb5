"""The depth areas of a cell, read together with its soundings."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from omrat_framework import DepthArea, gis, warn
from omrat_framework.geometry import Floats
from omrat_io_charts.catalogue import Charted
from omrat_io_charts.options import S57Options

_WIDE = 5.0  # metres between a band's limits, past which its soundings are read
_REACH = 0.05  # metres on the printed chart, for which a sounding speaks
_PEN = 0.0001  # metres on the printed chart, below which it shows no detail
_ROUNDING = 0.05  # metres of depth


def read_bands(
    bands: Sequence[Charted],
    land: Sequence[Any],
    sounded: Floats,
    contours: Sequence[Charted],
    scale: float,
    options: S57Options,
) -> Iterator[DepthArea]:
    """`sounded` has rows of x, y and depth. `scale` is 15000 for a cell compiled at 1:15 000."""
    areas = np.array([band.geometry for band in bands], object)
    least = np.array([band.number("DRVAL1") or 0.0 for band in bands])
    band_of, sounding = shapely.STRtree(shapely.points(sounded[:, :2])).query(areas, "intersects")
    for index, band in enumerate(bands):
        if band.number("DRVAL1") is None:
            warn("Charted areas of unknown depth were taken as awash", band.name)
        low, high = least[index], band.number("DRVAL2")
        high = math.inf if high is None else high
        levels = [x for x in sorted(options.contours) if low < x < high]
        own = sounded[sounding[band_of == index]]
        if band.kind == "DEPARE" and high - low > _WIDE and levels and (own[:, 2] > low).any():
            own[:, 2] = own[:, 2].clip(low, high)
            shallower = [*land, *areas[least < low]]
            inner = [
                (line, value)
                for x in contours
                if low + _ROUNDING < (value := x.number("VALDCO") or low) < high - _ROUNDING
                for line in shapely.get_parts(x.geometry & band.geometry)
                if line.length
            ]
            yield from _divided(band, [low, *levels], own, inner, shallower, scale)
        else:
            yield band.shoal(band.geometry, low)

    charted = np.full(len(sounded), np.inf)
    np.minimum.at(charted, sounding, least[band_of])
    for number in np.flatnonzero(sounded[:, 2] < charted - _ROUNDING) if bands else ():
        x, y, depth = sounded[number]
        spot = gis.footprint(shapely.Point(x, y), options.size_m, None)
        name = f"{bands[0].name.rsplit(' ', 2)[0]} SOUNDG {number + 1}"
        yield Charted("SOUNDG", name, spot, {}).shoal(spot, depth)


def _divided(
    band: Charted,
    levels: list[float],
    soundings: Floats,
    contours: list[tuple[Any, float]],
    shallower: list[Any],
    scale: float,
) -> Iterator[DepthArea]:
    """The parts of a band between `levels`, of which the first is its shallow limit."""
    from scipy.spatial import KDTree

    tree, reach = KDTree(soundings[:, :2]), _REACH * scale
    if len(soundings) > 3:  # a sparse but even survey speaks for the water between its soundings
        reach = max(reach, float(np.median(tree.query(tree.data, [2])[0])))
    rings = shapely.get_rings(shapely.get_parts(band.geometry.segmentize(reach / 2)))
    border, ring = shapely.get_coordinates(rings, return_index=True)
    # Beside shallower water the border is the band's shallow limit. Elsewhere, as at the edge of
    # the cell, it is no contour, and takes the depth of the nearest point that has one.
    on_contour = np.zeros(len(border), bool)
    vertices = shapely.STRtree(shapely.points(border))
    on_contour[vertices.query(np.array(shallower, object), "dwithin", 1.0)[1]] = True
    depth = np.full(len(border), levels[0])
    inner = [
        shapely.get_coordinates(shapely.force_3d(line.segmentize(reach / 2), value), include_z=True)
        for line, value in contours
    ]
    known = np.concatenate([np.column_stack([border, depth])[on_contour], soundings, *inner])
    depth = known[KDTree(known[:, :2]).query(border)[1], 2]
    lines = np.split(np.column_stack([border, depth]), np.flatnonzero(np.diff(ring)) + 1)
    areas, _ = gis.interpolate_depths(soundings, lines + inner, [*levels, math.inf], tops=False)

    sounded = shapely.union_all(shapely.buffer(shapely.points(tree.data), reach, quad_segs=4))
    pen = _PEN * scale
    if contours:  # a sounding says nothing of the water on the other side of a contour
        cuts = shapely.union_all([line.buffer(pen) for line, _ in contours])
        sides = shapely.get_parts(band.geometry - cuts)
        unsounded = sides[~shapely.intersects(sides, shapely.multipoints(tree.data))]
        sounded -= shapely.union_all(shapely.buffer(unsounded, pen))
    nested = {
        max(x for x in levels if x <= max(area.depth, levels[0])): _smoothed(area.geometry, pen)
        for area in areas
    }
    done = shapely.union_all([nested.pop(levels[0], None), band.geometry - sounded])
    parts = {levels[0]: done & band.geometry}
    for level, area in nested.items():
        parts[level] = (area - done) & band.geometry
        done |= area
    for level, part in parts.items():
        if not (part := polygons(part)).is_empty:
            name = band.name if level == levels[0] else f"{band.name} from {level:g} m"
            yield band._replace(name=name).shoal(part, level)


def _smoothed(area: Any, tolerance: float) -> Any:
    """With fewer vertices, and grown by more than that takes off, so no shoal gets smaller."""
    return area.simplify(tolerance).buffer(1.1 * tolerance, join_style="mitre", mitre_limit=2)


def polygons(geometry: Any) -> Any:
    """What an overlay gave, less its lines, and less the slivers that rounding leaves."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 1e-3 * shapely.length(parts)]))
