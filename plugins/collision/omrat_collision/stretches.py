"""The stretches along which two legs run side by side, and the ships that meet there."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import attrs
import numpy as np
import shapely

from omrat_collision import equations
from omrat_framework import Candidates, Lane, Lateral, Leg, Mixture, Normal, Scenario, Uniform
from omrat_framework.geometry import Floats, Ints

PARALLEL = math.radians(10) - 1e-9  # legs at 10 degrees or more cross or bend
_SIGMAS = 7.3  # past these, ships touch in under 1e-13 of their meetings
_SHARPEST = math.cos(math.radians(135))  # of the turns that two lanes make side by side
_MOST_PIECES = 48
_GAUSS = (  # Gauss and Legendre's four points and weights, on 0 to 1
    np.array([0.0694318442029737, 0.3300094782075719, 0.6699905217924281, 0.9305681557970263]),
    np.array([0.1739274225687269, 0.3260725774312731, 0.3260725774312731, 0.1739274225687269]),
)


class Stretch(NamedTuple):
    """Where two legs lie abeam of each other."""

    one: Leg
    other: Leg
    length: float
    gaps: tuple[float, float]  # how far `other` lies to starboard of `one`, at the two ends
    middle: Floats  # the ends (2, 2) of the line halfway between the legs
    counted: Mapping[frozenset[Lane], float] = {}  # the share of two lanes that a waypoint has

    @property
    def lanes(self) -> Iterator[tuple[Lane, Lane]]:
        for one in _sailed(self.one):
            yield from ((one, other) for other in _sailed(self.other))


def find_stretches(all_legs: Sequence[Leg]) -> list[Stretch]:
    legs = [leg for leg in all_legs if _sailed(leg)]
    if len(legs) < 2:
        return []
    ends = np.array([(leg.start, leg.end) for leg in legs])
    course = _unit(ends[:, 1] - ends[:, 0])
    reach = np.array([max(np.abs(x.lateral.knots()).max() for x in _sailed(leg)) for leg in legs])
    reach += [max(lane.ships.beam.max() for lane in _sailed(leg)) / 2 for leg in legs]
    one, other = _abeam(ends, course, reach)
    cosine = (course[one] * course[other]).sum(axis=1)
    parallel = np.abs(cosine) > math.cos(PARALLEL)
    one, other, cosine = one[parallel], other[parallel], cosine[parallel]

    # Both legs are measured along the line that halves the angle between them.
    axis = _unit(course[one] + np.sign(cosine)[:, None] * course[other])
    along = [np.einsum("nij,nj->ni", ends[x], axis) for x in (one, other)]
    low = np.maximum(along[0].min(axis=1), along[1].min(axis=1))
    high = np.minimum(along[0].max(axis=1), along[1].max(axis=1))
    common = np.stack([low, high], axis=1)
    own, others = (
        ends[x, :1] + ((common - at[:, :1]) / np.diff(at))[..., None] * np.diff(ends[x], axis=1)
        for x, at in zip((one, other), along, strict=True)
    )
    gaps = np.einsum("nij,nj->ni", others - own, _starboard(axis))
    nearest = np.where(gaps.prod(axis=1) < 0, 0, np.abs(gaps).min(axis=1))
    middle = (own + others) / 2
    return [
        Stretch(legs[one[n]], legs[other[n]], high[n] - low[n], (gaps[n, 0], gaps[n, 1]), middle[n])
        for n in np.flatnonzero((high - low > 1e-3) & (nearest < reach[one] + reach[other]))
    ]


def round_the_turns(stretches: Sequence[Stretch], scenario: Scenario) -> list[Stretch]:
    """The stretches, with lengths that add up to that of the line halfway between two routes.

    Where both routes turn, the outer one has a corner that lies abeam of neither inner leg.
    """
    stretch_of = {frozenset((x.one, x.other)): x for x in stretches}

    def notch(stretch: Stretch, end: int) -> float:
        """The way from one end of a stretch to the start of the next. An overlap is negative."""
        axis = _unit(np.diff(stretch.middle, axis=0))[0] * (1 if end else -1)
        lanes = [_along(leg, axis) for leg in (stretch.one, stretch.other)]
        ahead = [scenario.route_of(lane.leg).after(lane) or lane for lane in lanes]
        steps = []
        for one, other in product(*zip(lanes, ahead, strict=True)):
            following = stretch_of.get(frozenset((one.leg, other.leg)), stretch)
            together = one.angle_to(other) < PARALLEL and one.heading @ axis > _SHARPEST
            if following is not stretch and together:
                start = following.middle[np.argmin(following.middle @ one.heading)]
                onward = _unit((one.heading + other.heading)[None])[0]
                step = start - stretch.middle[end]
                steps.append((math.hypot(*step), step @ (axis + onward) / (1 + axis @ onward)))
        distance, way = min(steps, default=(0.0, 0.0))
        return float(way) if distance <= abs(stretch.gaps[end]) else 0.0

    return [
        x._replace(length=max(x.length + (notch(x, 0) + notch(x, 1)) / 2, 0)) for x in stretches
    ]


def side_by_side(stretch: Stretch) -> Iterator[Candidates]:
    """Each leg is booked half of the head-on meetings, and the overtaking by its own ships."""
    for one, other in stretch.lanes:
        length = stretch.length * (1 - stretch.counted.get(frozenset((one, other)), 0))
        same_way = one.angle_to(other) < math.pi / 2
        gaps = np.multiply(stretch.gaps, 1 if one.direction == "forward" else -1)
        beside = other.lateral if same_way else other.lateral.mirrored()
        i, j = one.ships, other.ships
        begin, end = _within_reach(one.lateral, beside, gaps, (i.beam.max() + j.beam.max()) / 2)
        if (length := length * max(end - begin, 0)) <= 0:
            continue
        ends = np.array([[1 - begin, begin], [1 - end, end]])
        nodes = _nodes(ends @ gaps, max(_finest(one.lateral), _finest(beside)))
        touching = equations.touching(i, one.lateral, j, _shifted(beside, *nodes))
        place = shapely.linestrings(ends @ stretch.middle)
        for a, b, chance in ((one, other, touching), (other, one, touching.T)):
            if same_way:
                count = equations.overtaking(a.ships, b.ships, chance, length)
            else:
                count = equations.head_on(a.ships, b.ships, chance, length / 2)
            yield Candidates(
                "overtaking" if same_way else "head_on", count, a, other=b, place=place
            )


def _abeam(ends: Floats, course: Floats, reach: Floats) -> Ints:
    """The pairs of legs (2, n) of which one enters the water abeam of the other."""
    aside = 2 * reach[:, None] * _starboard(course)
    ahead = 2 * reach[:, None] * math.tan(PARALLEL / 2) * course
    first, last = ends[:, 0] - ahead, ends[:, 1] + ahead
    water = shapely.polygons(
        np.stack([first - aside, first + aside, last + aside, last - aside], 1)
    )
    pairs = np.sort(shapely.STRtree(shapely.linestrings(ends)).query(water, "intersects"), axis=0)
    keys = np.unique((pairs[0] * len(ends) + pairs[1])[pairs[0] < pairs[1]])
    return np.array(np.divmod(keys, len(ends)))


def _within_reach(one: Lateral, other: Lateral, gaps: Floats, beam: float) -> tuple[float, float]:
    """The part of the stretch, from 0 to 1, where ships of these two lanes can touch."""
    if isinstance(one, Mixture) and isinstance(other, Mixture):
        apart = [(a.mean - b.mean, _reach(a, b)) for a in one.parts for b in other.parts]
        low, high = min(x - reach for x, reach in apart), max(x + reach for x, reach in apart)
    else:
        own, others = one.knots(), other.knots()
        low, high = own[0] - others[-1], own[-1] - others[0]
    first, last = gaps.tolist()
    if abs(last - first) < 1e-6:
        return 0.0, float(low - beam < first < high + beam)
    begin, end = sorted((gap - first) / (last - first) for gap in (low - beam, high + beam))
    return max(begin, 0.0), min(end, 1.0)


def _reach(*parts: Normal | Uniform) -> float:
    """How far the distance between a ship of each part can be from its mean."""
    std = math.hypot(*(part.std for part in parts if isinstance(part, Normal)))
    return _SIGMAS * std + sum(x.high - x.mean for x in parts if isinstance(x, Uniform))


def _finest(lateral: Lateral) -> float:
    """The metres over which its density is smooth."""
    if isinstance(lateral, Mixture):
        return min(x.std if isinstance(x, Normal) else (x.high - x.low) / 16 for x in lateral.parts)
    return float(np.ptp(lateral.knots())) / 32


def _nodes(gaps: Floats, widest: float) -> tuple[Floats, Floats]:
    """Gaps and weights that average over a gap that changes evenly."""
    pieces = abs(gaps[1] - gaps[0]) / widest
    if pieces < 0.02:
        return gaps.mean(keepdims=True), np.ones(1)
    count = min(math.ceil(pieces), _MOST_PIECES)
    shares = np.add.outer(np.arange(count), _GAUSS[0]).ravel() / count
    return gaps[0] + shares * (gaps[1] - gaps[0]), np.tile(_GAUSS[1], count) / count


def _shifted(lateral: Lateral, gaps: Floats, weights: Floats) -> Lateral:
    """A lane's ships as seen from another lane, over all the gaps between their lines."""
    if not isinstance(lateral, Mixture):
        return _Shifted(lateral, gaps, weights)
    return Mixture(
        Normal(part.mean + gap, part.std, part.weight * weight)
        if isinstance(part, Normal)
        else Uniform(part.low + gap, part.high + gap, part.weight * weight)
        for gap, weight in zip(gaps, weights, strict=True)
        for part in lateral.parts
    )


@attrs.frozen(eq=False)
class _Shifted(Lateral):
    original: Lateral
    gaps: Floats
    weights: Floats

    def cdf(self, offset: Floats) -> Floats:
        return self.original.cdf(np.subtract.outer(offset, self.gaps)) @ self.weights

    def knots(self) -> Floats:
        return np.unique(np.add.outer(self.gaps[[0, -1]], self.original.knots()))


def _sailed(leg: Leg) -> list[Lane]:
    return [lane for lane in leg.lanes if lane.flow.has_traffic]


def _along(leg: Leg, axis: Floats) -> Lane:
    return max(leg.lanes, key=lambda lane: float(lane.heading @ axis))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def _starboard(courses: Floats) -> Floats:
    return np.asarray(courses[:, ::-1] * [1, -1])
