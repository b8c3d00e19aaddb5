"""How long a repair takes, and so how far a ship drifts."""

from typing import Literal

import attrs
import numpy as np

from omrat_framework import HOUR, InputError, option
from omrat_framework.geometry import Floats, normal_cdf
from omrat_framework.reading import parse_formula

_NODES = 8192


@attrs.frozen
class Lognormal:
    distribution: Literal["lognormal"] = option("lognormal", help="As scipy.stats.lognorm.")
    shape: float = option(0.95, help="The standard deviation of the logarithm.", above=0)
    loc: float = option(0.2, help="The shortest repair.", unit="h")
    scale: float = option(0.85, help="The median, less loc.", unit="h", above=0)

    def longer_than(self, hours: Floats) -> Floats:
        with np.errstate(over="ignore"):
            ratio = np.maximum((hours - self.loc) / self.scale, 1e-300)
            return normal_cdf(-np.log(ratio) / self.shape)


@attrs.frozen
class Weibull:
    distribution: Literal["weibull"] = option("weibull", help="As scipy.stats.weibull_min.")
    shape: float = option(help="The exponent.", above=0)
    loc: float = option(0.0, help="The shortest repair.", unit="h")
    scale: float = option(help="The scale.", unit="h", above=0)

    def longer_than(self, hours: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(-((np.maximum(hours - self.loc, 0) / self.scale) ** self.shape))


@attrs.frozen
class Gaussian:
    distribution: Literal["normal"] = option("normal", help="As scipy.stats.norm.")
    loc: float = option(help="The mean.", unit="h")
    scale: float = option(help="The standard deviation.", unit="h", above=0)

    def longer_than(self, hours: Floats) -> Floats:
        return normal_cdf((self.loc - hours) / self.scale)


@attrs.frozen
class Formula:
    distribution: Literal["formula"] = option("formula", help="A curve of your own.")
    cdf: str = option(help="The chance of repair within x hours, such as 1 - exp(-x / 2).")

    def __attrs_post_init__(self) -> None:
        self.longer_than(np.geomspace(1e-6, 24, 500))

    def longer_than(self, hours: Floats) -> Floats:
        repaired = parse_formula(self.cdf)(np.maximum(hours, 1e-12))
        rising = np.diff(repaired.ravel()[np.argsort(hours, axis=None)]) >= -1e-9
        if not (((repaired >= -1e-9) & (repaired <= 1 + 1e-9)).all() and rising.all()):
            raise InputError(
                f"the repair formula {self.cdf!r} is not a chance that grows with time",
                "Give the chance of repair within x hours, from 0 to 1: min(1, ...) caps it.",
            )
        return np.clip(1 - repaired, 0, 1)


Repair = Lognormal | Weibull | Gaussian | Formula


class StillAdrift:
    """The chance that a ship is not yet repaired, by the distance it has drifted."""

    def __init__(self, repair: Repair, speed: float, reach: float) -> None:
        self._repair, self._metres_an_hour, self._reach = repair, speed * HOUR, reach
        # Closest near zero, where the curve is steepest.
        self._nodes = reach * (np.arange(_NODES + 2) / _NODES) ** 2
        chance, steps = self.at(self._nodes), np.diff(self._nodes)
        self.at_once = float(chance[0])
        self._chance, self._half_slope = chance[:-1], np.diff(chance) / steps / 2
        # Summed from the far end, so that tiny chances keep their digits.
        self._beyond = np.cumsum(((chance[:-1] + chance[1:]) / 2 * steps)[::-1])[::-1]

    def at(self, distance: Floats) -> Floats:
        return self._repair.longer_than(distance / self._metres_an_hour)

    def integral(self, distance: Floats) -> Floats:
        """The integral of the chance from each distance outwards."""
        node = (np.sqrt(np.minimum(np.abs(distance) / self._reach, 1)) * _NODES).astype(np.intp)
        past = distance - self._nodes[node]
        return self._beyond[node] - (self._chance[node] + self._half_slope[node] * past) * past
