"""Where ships sail across a lane. Offsets are metres to starboard of the ship's own course."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable

import attrs
import numpy as np
from numpy.typing import ArrayLike

from omrat_framework._base.errors import InputError
from omrat_framework._base.frozen import Floats
from omrat_framework._base.normal import normal_cdf
from omrat_framework._base.notices import warn
from omrat_framework._geometry.strips import subdivide

MAX_OFFSET = 1e6
# Past 8 standard deviations lie 6e-16 of the ships: under 1e-12 accidents a year on any waterway.
_SIGMAS = np.array([-8, -5.6, -4, -2.6, -1.3, 0, 1.3, 2.6, 4, 5.6, 8])


class Lateral(ABC):
    """A lateral distribution. One of your own needs only `cdf`, and must be picklable."""

    @abstractmethod
    def cdf(self, offset: Floats) -> Floats:
        """The share of ships to port of each offset."""

    def mass(self, low: ArrayLike, high: ArrayLike) -> Floats:
        """The share of ships between two offsets."""
        return np.maximum(self.cdf(np.asarray(high, float)) - self.cdf(np.asarray(low, float)), 0)

    def quantile(self, share: ArrayLike) -> Floats:
        """The offset that has this share of the ships to port."""
        target = np.asarray(share, float)
        low, high = np.full(target.shape, -10 * MAX_OFFSET), np.full(target.shape, 10 * MAX_OFFSET)
        for _ in range(60):
            middle = (low + high) / 2
            short = self.cdf(middle) < target
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high

    def knots(self) -> Floats:
        """Rising offsets that span all the traffic, with no peak hidden between two of them."""
        tails = 10.0 ** np.array([-14, -11, -8, -6, -4, -3, -2])
        offsets = self.quantile(np.concatenate([tails, np.linspace(0, 1, 25)[1:-1], 1 - tails]))
        low, high = self.quantile([0.001, 0.999])
        return np.unique(np.concatenate([offsets, np.linspace(low, high, 16)]))

    def mean(self) -> float:
        offsets, shares = self.cells(64)
        return float(offsets @ shares)

    def cells(self, per_knot: int = 16) -> tuple[Floats, Floats]:
        """The middles of thin strips that cover the lane, and the share of ships in each."""
        edges = subdivide(self.knots(), per_knot)
        return (edges[:-1] + edges[1:]) / 2, self.mass(edges[:-1], edges[1:])

    def as_mixture(self, where: str = "") -> "Mixture":
        """For storing it: itself if it is a mixture, or else many thin even strips."""
        if isinstance(self, Mixture):
            return self
        warn("A plugin's own lateral distributions were stored as thin even strips", where)
        edges = subdivide(self.knots(), 4)
        edges = edges[np.diff(edges, append=np.inf) > 2e-3]
        strips = zip(edges[:-1], edges[1:], self.mass(edges[:-1], edges[1:]), strict=True)
        return Mixture(Uniform(low, high, share) for low, high, share in strips if share)

    def mirrored(self) -> "Lateral":
        """The same ships, seen from the opposite course."""
        return _Mirrored(self)

    def overlap(self, other: "Lateral", distance: Floats) -> Floats:
        """The chance that one ship of each lies less than `distance` from the other."""
        knots, others = self.knots(), other.knots()
        distances, back = np.unique(distance, return_inverse=True)
        if len(distances) > 256:
            grid = np.geomspace(distances[0], distances[-1], 256)
            return np.interp(distance, grid, self.overlap(other, grid))
        chances = np.empty(len(distances))
        for index, gap in enumerate(distances):
            edges = subdivide(np.unique(np.concatenate([knots, others - gap, others + gap])), 48)
            middle = (edges[:-1] + edges[1:]) / 2
            chances[index] = self.mass(edges[:-1], edges[1:]) @ other.mass(
                middle - gap, middle + gap
            )
        return chances[back].reshape(np.shape(distance))


@attrs.frozen
class _Mirrored(Lateral):
    original: Lateral

    def cdf(self, offset: Floats) -> Floats:
        return 1 - self.original.cdf(-offset)

    def knots(self) -> Floats:
        return -self.original.knots()[::-1]

    def mirrored(self) -> Lateral:
        return self.original


def _check_part(centre: float, spread: float, weight: float) -> None:
    if not (abs(centre) <= MAX_OFFSET and 1e-3 <= spread <= MAX_OFFSET and 0 < weight < math.inf):
        raise InputError(
            f"a lateral distribution has centre {centre:g}, spread {spread:g}, weight {weight:g}",
            f"Give a positive weight, a spread from 0.001 m, and offsets within {MAX_OFFSET:g} m.",
        )


@attrs.frozen
class Normal:
    """A normal part of a mixture."""

    mean: float = attrs.field(converter=float)
    std: float = attrs.field(converter=float)
    weight: float = attrs.field(converter=float, default=1.0)

    def __attrs_post_init__(self) -> None:
        _check_part(self.mean, self.std, self.weight)

    def _mass(self, low: ArrayLike, high: ArrayLike) -> Floats:
        a, b = np.subtract(low, self.mean) / self.std, np.subtract(high, self.mean) / self.std
        # Work in the lower tail, where tiny shares keep their digits.
        upper, lower = normal_cdf((np.minimum(b, -a), np.minimum(a, -b)))
        return np.asarray(np.maximum(upper - lower, 0.0))

    def _cdf_integral(self, offset: Floats) -> Floats:
        t = (offset - self.mean) / self.std
        return self.std * (t * normal_cdf(t) + np.exp(-t * t / 2) / math.sqrt(2 * math.pi))

    def _moved(self, sign: int) -> "Normal":
        return Normal(sign * self.mean, self.std, self.weight)


@attrs.frozen
class Uniform:
    """An even part of a mixture."""

    low: float = attrs.field(converter=float)
    high: float = attrs.field(converter=float)
    weight: float = attrs.field(converter=float, default=1.0)

    def __attrs_post_init__(self) -> None:
        _check_part(self.mean, self.high - self.low, self.weight)

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    def _mass(self, low: ArrayLike, high: ArrayLike) -> Floats:
        inside = np.minimum(high, self.high) - np.maximum(low, self.low)
        return np.asarray(np.maximum(inside, 0.0) / (self.high - self.low))

    def _cdf_integral(self, offset: Floats) -> Floats:
        inside = np.clip(offset, self.low, self.high) - self.low
        beyond: Floats = np.maximum(offset - self.high, 0)
        return inside**2 / (2 * (self.high - self.low)) + beyond

    def _moved(self, sign: int) -> "Uniform":
        low, high = sorted((sign * self.low, sign * self.high))
        return Uniform(low, high, self.weight)


def _normalised(parts: Iterable[Normal | Uniform]) -> tuple[Normal | Uniform, ...]:
    if isinstance(parts, Normal | Uniform):
        raise TypeError(f"a Mixture takes a list of parts. Write Mixture([{parts!r}])")
    parts = tuple(parts)
    for part in parts:
        if not isinstance(part, Normal | Uniform):
            raise TypeError(f"the parts of a Mixture are Normal or Uniform, and {part!r} is not")
    if not parts:
        raise InputError("the lateral distribution is empty", "Give a mean and a spread.")
    total = sum(part.weight for part in parts)
    if math.isclose(total, 1, rel_tol=1e-14):
        return parts
    return tuple(attrs.evolve(part, weight=part.weight / total) for part in parts)


@attrs.frozen
class Mixture(Lateral):
    """Any number of normal and uniform parts. The weights are scaled to add up to 1."""

    parts: tuple[Normal | Uniform, ...] = attrs.field(converter=_normalised)

    def cdf(self, offset: Floats) -> Floats:
        return self.mass(-np.inf, offset)

    def mass(self, low: ArrayLike, high: ArrayLike) -> Floats:
        return np.asarray(sum(part.weight * part._mass(low, high) for part in self.parts))

    def knots(self) -> Floats:
        each = [
            part.mean + part.std * _SIGMAS if isinstance(part, Normal) else [part.low, part.high]
            for part in self.parts
        ]
        return np.unique(np.concatenate(each))

    def mean(self) -> float:
        return sum(part.weight * part.mean for part in self.parts)

    def mirrored(self) -> "Mixture":
        return Mixture(part._moved(-1) for part in self.parts)

    def overlap(self, other: Lateral, distance: Floats) -> Floats:
        if not isinstance(other, Mixture):
            return super().overlap(other, distance)
        pairs = ((a, b) for a in self.parts for b in other.parts)
        return np.asarray(sum(a.weight * b.weight * _overlap(a, b, distance) for a, b in pairs))


def _overlap(a: Normal | Uniform, b: Normal | Uniform, distance: Floats) -> Floats:
    if isinstance(b, Normal):
        if isinstance(a, Uniform):
            return _overlap(b, a, distance)
        gap, std = -abs(a.mean - b.mean), math.hypot(a.std, b.std)
        return np.asarray(normal_cdf((gap + distance) / std) - normal_cdf((gap - distance) / std))
    if b.mean > a.mean:  # again the lower tail, for its digits
        a, b = a._moved(-1), b._moved(-1)
    upper = a._cdf_integral(b.high + distance) - a._cdf_integral(b.low + distance)
    lower = a._cdf_integral(b.high - distance) - a._cdf_integral(b.low - distance)
    return np.maximum(upper - lower, 0) / (b.high - b.low)
