"""What an uncertain input can be distributed as."""

import math
from typing import Literal

import attrs
import numpy as np

from omrat_framework import InputError, option
from omrat_framework.geometry import Floats, normal_cdf


def _cut_normal(share: Floats, low: float, high: float) -> Floats:
    """Quantiles of the standard normal distribution between two limits."""
    from scipy.special import ndtri

    below, above = normal_cdf([low, high])
    if not above - below > 1e-9:
        raise InputError(
            "low and high leave nothing of the distribution", "Put them either side of its middle."
        )
    return np.asarray(np.clip(ndtri(below + share * (above - below)), low, high))


def _check_order(*values: float) -> None:
    if list(values) != sorted(values) or values[0] == values[-1]:
        raise InputError(
            "the limits are out of order", "Give low below high, and any mode between them."
        )


@attrs.frozen
class Lognormal:
    distribution: Literal["lognormal"] = option("lognormal", help="Known to within a factor.")
    median: float = option(help="The median.", above=0)
    sigma: float = option(
        help="The standard deviation of the natural logarithm.", above=0, maximum=10
    )
    low: float = option(0.0, help="Cut off below this.", minimum=0)
    high: float | None = option(None, help="Cut off above this.", above=0)

    def __attrs_post_init__(self) -> None:
        self.quantile(np.array([0.5]))

    def quantile(self, share: Floats) -> Floats:
        low, high = (
            math.log(x / self.median) / self.sigma if x else -math.inf
            for x in (self.low, self.high or math.inf)
        )
        return np.clip(
            self.median * np.exp(self.sigma * _cut_normal(share, low, high)), self.low, self.high
        )


@attrs.frozen
class Normal:
    distribution: Literal["normal"] = option("normal", help="Known to within an amount.")
    mean: float = option(help="The mean, before any cut.")
    std: float = option(help="The standard deviation.", above=0)
    low: float | None = option(None, help="Cut off below this.")
    high: float | None = option(None, help="Cut off above this.")

    def __attrs_post_init__(self) -> None:
        self.quantile(np.array([0.5]))

    def quantile(self, share: Floats) -> Floats:
        low, high = (
            -math.inf if self.low is None else self.low,
            math.inf if self.high is None else self.high,
        )
        t = _cut_normal(share, (low - self.mean) / self.std, (high - self.mean) / self.std)
        return np.clip(self.mean + self.std * t, low, high)


@attrs.frozen
class Uniform:
    distribution: Literal["uniform"] = option("uniform", help="Any value in a range is as likely.")
    low: float = option(help="The least.")
    high: float = option(help="The most.")

    def __attrs_post_init__(self) -> None:
        _check_order(self.low, self.high)

    def quantile(self, share: Floats) -> Floats:
        return self.low + share * (self.high - self.low)


@attrs.frozen
class Loguniform:
    distribution: Literal["loguniform"] = option("loguniform", help="Uniform in the logarithm.")
    low: float = option(help="The least.", above=0)
    high: float = option(help="The most.", above=0)

    def __attrs_post_init__(self) -> None:
        _check_order(self.low, self.high)

    def quantile(self, share: Floats) -> Floats:
        return self.low * np.power(self.high / self.low, share)


@attrs.frozen
class Triangular:
    distribution: Literal["triangular"] = option("triangular", help="A best guess between limits.")
    low: float = option(help="The least.")
    mode: float = option(help="The most likely.")
    high: float = option(help="The most.")

    def __attrs_post_init__(self) -> None:
        _check_order(self.low, self.mode, self.high)

    def quantile(self, share: Floats) -> Floats:
        width, rise, fall = self.high - self.low, self.mode - self.low, self.high - self.mode
        left, right = (
            self.low + np.sqrt(share * width * rise),
            self.high - np.sqrt((1 - share) * width * fall),
        )
        return np.where(share < rise / width, left, right)


@attrs.frozen
class Beta:
    distribution: Literal["beta"] = option("beta", help="For a probability.")
    alpha: float = option(help="The first shape.", above=0)
    beta: float = option(help="The second shape.", above=0)

    def quantile(self, share: Floats) -> Floats:
        from scipy.special import betaincinv

        return np.asarray(betaincinv(self.alpha, self.beta, share))


Distribution = Lognormal | Normal | Uniform | Loguniform | Triangular | Beta
