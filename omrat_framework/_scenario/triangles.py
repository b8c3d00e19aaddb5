"""The seabed as flat triangles between soundings and the vertices of contour lines."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError
from omrat_framework._base.frozen import Flags, Floats, Ints

_SPLITS = 8  # how often a piece of line is halved until it is the side of a triangle
_SLIVER = np.cos(np.radians(120))
_SIDES = np.array([[1, 2], [2, 0], [0, 1]])  # each side lies opposite the corner of its number


class Seabed(NamedTuple):
    points: Floats  # (n, 2)
    depth: Floats  # (n,)
    corners: Ints  # (m, 3)
    beside: Ints  # (m, 3): the triangle across each side, or -1
    on_line: Flags  # (m, 3): whether each side is a piece of a line

    def shallower_than(self, level: float) -> BaseGeometry:
        """The area inside the contour at `level`, at which no point may lie."""
        shoal = self.depth < level
        cut = self.corners[shoal[self.corners].sum(axis=1) % 3 > 0][:, _SIDES].reshape(-1, 2)
        contour = self._crossing(cut[shoal[cut[:, 0]] != shoal[cut[:, 1]]], level)
        triangle, side = np.nonzero(self.beside < 0)
        border = self.corners[triangle[:, None], _SIDES[side]]
        border = border[shoal[border].any(axis=1)]
        ends = self.points[border]
        piece, end = np.nonzero(~shoal[border])
        ends[piece, end] = self._crossing(border[piece], level)
        return _enclosed(np.concatenate([contour.reshape(-1, 2, 2), ends]))

    def area_of(self, chosen: Flags) -> BaseGeometry:
        triangle, side = np.nonzero(chosen[:, None] & ~np.append(chosen, False)[self.beside])
        return _enclosed(self.points[self.corners[triangle[:, None], _SIDES[side]]])

    def tops(self) -> Flags:
        """The level triangles that lie on the shallow side of the contour at their corners.

        Interpolation cannot see the shoal inside a closed contour, or in a bight of one.
        """
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        depth = self.depth[self.corners]
        least, most = depth.min(axis=1), depth.max(axis=1)
        triangle, side = np.nonzero(self.on_line)
        drawn = self.corners[triangle[:, None], _SIDES[side]]
        level = (least == most) & np.isin(self.corners, drawn).all(axis=1)
        own, side = np.nonzero(level[:, None] & (self.beside >= 0))
        other, across = self.beside[own, side], self.on_line[own, side]
        joined = level[other] & ~across
        links = coo_array((np.ones(joined.sum()), (own[joined], other[joined])), (len(level),) * 2)
        patch = connected_components(links, directed=False)[1]

        def touches(sides: Flags) -> Flags:
            return np.isin(patch, patch[own[sides]])

        shallower, deeper = least[other] < least[own], most[other] > least[own]
        on_deep_side = touches(deeper & ~across) | touches(shallower & across)
        # Pockets between a lone closed contour and the border are outside it.
        open_to_border = np.isin(patch, patch[((self.beside < 0) & ~self.on_line).any(axis=1)])
        on_deep_side |= open_to_border & ~touches(deeper & across)
        return np.asarray(level & (touches(shallower & ~across) | ~on_deep_side))

    def _crossing(self, sides: Ints, level: float) -> Floats:
        first, second = np.sort(sides, axis=1).T  # so both triangles of a side get the same point
        share = (level - self.depth[first]) / (self.depth[second] - self.depth[first])
        step = self.points[second] - self.points[first]
        return np.asarray(self.points[first] + share[:, None] * step)


def triangulate(xyz: Floats, pieces: Ints) -> Seabed:
    """`pieces` are pairs of points that a line joins. No triangle should reach across them."""
    from scipy.spatial import Delaunay, QhullError

    for splits_left in range(_SPLITS, -1, -1):
        xyz, pieces = _without_repeats(xyz, pieces)
        try:
            mesh = Delaunay(xyz[:, :2] - xyz[:, :2].mean(axis=0))
        except (QhullError, ValueError):
            raise InputError(
                "its soundings and contours lie along one line, so they enclose no area",
                "Add some to the side of that line, or draw the depths as polygons.",
            ) from None
        corners = mesh.simplices.astype(np.intp)
        sides = _keys(corners[:, _SIDES], len(xyz))
        wanted = _keys(pieces, len(xyz))
        crossed = ~np.isin(wanted, sides)
        if not (crossed.any() and splits_left):
            break
        middle = len(xyz) + np.arange(crossed.sum())
        xyz = np.concatenate([xyz, xyz[pieces[crossed]].mean(axis=1)])
        halves = [np.column_stack([end, middle]) for end in pieces[crossed].T]
        pieces = np.concatenate([pieces[~crossed], *halves])
    beside = mesh.neighbors.astype(np.intp)
    return _trimmed(Seabed(xyz[:, :2], xyz[:, 2], corners, beside, np.isin(sides, wanted)))


def _keys(pairs: Ints, count: int) -> Ints:
    return np.asarray(pairs.min(axis=-1) * count + pairs.max(axis=-1))


def _without_repeats(xyz: Floats, pieces: Ints) -> tuple[Floats, Ints]:
    """Of the depths at one place, to the millimetre, the least holds."""
    order = np.argsort(xyz[:, 2], kind="stable")
    places = np.round(xyz[order, :2], 3) @ np.array([1, 1j])
    _, first, number = np.unique(places, return_index=True, return_inverse=True)
    pieces = number[np.argsort(order)][pieces]
    return xyz[order[first]], pieces[pieces[:, 0] != pieces[:, 1]]


def _trimmed(bed: Seabed) -> Seabed:
    """Without the slivers along the border, which could join two banks across a channel."""
    kept = np.append(np.ones(len(bed.corners), bool), False)
    exposed = np.zeros(len(bed.points), bool)
    outer = np.flatnonzero((bed.beside < 0).any(axis=1))
    while len(outer):
        row, side = np.nonzero(~kept[bed.beside[outer]])
        triangle = outer[row]
        apex, ends = bed.corners[triangle, side], bed.corners[triangle[:, None], _SIDES[side]]
        exposed[ends] = True
        one, other = (bed.points[end] - bed.points[apex] for end in ends.T)
        blunt = (one * other).sum(axis=1) < _SLIVER * np.hypot(*one.T) * np.hypot(*other.T)
        loose = np.flatnonzero(blunt & ~exposed[apex] & ~bed.on_line[triangle, side])
        gone = triangle[loose[np.unique(apex[loose], return_index=True)[1]]]
        kept[gone] = False
        outer = np.unique(bed.beside[gone])
        outer = outer[kept[outer]]
    number, own = np.where(kept, np.cumsum(kept) - 1, -1), kept[:-1]
    return bed._replace(
        corners=bed.corners[own], beside=number[bed.beside[own]], on_line=bed.on_line[own]
    )


def _enclosed(segments: Floats) -> BaseGeometry:
    """The area inside the rings that segments (n, 2, 2) make."""
    if not len(segments):
        return shapely.Polygon()
    rings = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(segments)))
    area = shapely.build_area(rings if rings.is_simple else shapely.node(rings))
    return shapely.make_valid(area, method="structure", keep_collapsed=False)
