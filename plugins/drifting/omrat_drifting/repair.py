"""How long a repair takes."""

from typing import Any, Literal

import attrs
import numpy as np

from omrat_framework import InputError, option
from omrat_framework.geometry import Floats, normal_cdf
from omrat_framework.reading import parse_formula

_TRIAL_HOURS = np.geomspace(1e-6, 24, 500)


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
        self.longer_than(_TRIAL_HOURS)

    def longer_than(self, hours: Floats) -> Floats:
        repaired = parse_formula(self.cdf)(np.maximum(hours, 1e-12))
        if not _is_chance_that_grows(repaired, hours):
            raise InputError(
                f"the repair formula {self.cdf!r} is not a chance that grows with time",
                "Give the chance of repair within x hours, from 0 to 1: min(1, ...) caps it.",
            )
        return np.clip(1 - repaired, 0, 1)


@attrs.frozen
class Observed:
    distribution: Literal["observed"] = option("observed", help="Repair times that were recorded.")
    hours: tuple[float, ...] = option(help="How long each repair took.", unit="h", minimum=0)
    counts: tuple[float, ...] = option(
        (), help="How many repairs took each of those times, if not one each.", minimum=0
    )
    never: float = option(0.0, help="How many ships could not be repaired at sea.", minimum=0)

    def __attrs_post_init__(self) -> None:
        if self.counts and len(self.counts) != len(self.hours):
            raise InputError(
                f"there are {len(self.hours)} repair times and {len(self.counts)} counts",
                "Give one count for each time, or none.",
            )
        if not (sum(self.counts) if self.counts else len(self.hours)):
            raise InputError("there are no observed repairs", "List at least one time in hours.")

    def longer_than(self, hours: Floats) -> Floats:
        times = np.array(self.hours)
        order, counts = np.argsort(times), np.array(self.counts or np.ones(len(times)))
        longer = np.append(np.cumsum(counts[order][::-1])[::-1], 0) + self.never
        return np.asarray(longer[np.searchsorted(times[order], hours, "right")] / longer[0])


@attrs.frozen(eq=False)
class Survival:
    distribution: Literal["python"] = option("python", help="From Python, any distribution.")
    of: Any = option(help="An object whose sf(hours) is the chance that a repair takes longer.")

    @classmethod
    def adopt(cls, value: Any) -> "Survival | None":
        """Lets a study give such an object as the setting `repair` itself."""
        return cls(of=value) if callable(getattr(value, "sf", None)) else None

    def __attrs_post_init__(self) -> None:
        if not callable(getattr(self.of, "sf", None)):
            raise InputError(
                "this repair time is a Python object, which a file cannot hold",
                "From Python, set repair to a distribution with sf, such as scipy.stats.gamma(2).",
            )
        self.longer_than(_TRIAL_HOURS)

    def longer_than(self, hours: Floats) -> Floats:
        try:
            chance = np.asarray(self.of.sf(hours), float)
        except (TypeError, ValueError):  # it may take one number at a time
            chance = np.vectorize(self.of.sf, otypes=[float])(hours)
        if chance.shape != np.shape(hours) or not _is_chance_that_grows(1 - chance, hours):
            raise InputError(
                "the sf of the repair time is not a chance that falls with time",
                "Let sf(hours) give the chance that a repair takes longer, from 1 to 0.",
            )
        return np.asarray(np.clip(chance, 0, 1))

    def described(self) -> dict[str, Any]:
        """For the record of a run: the object's name, and enough of its curve to know it again."""
        name = getattr(getattr(self.of, "dist", None), "name", type(self.of).__name__)
        hours = np.exp2(np.arange(-3.0, 7.0))
        chances = [float(f"{x:.6g}") for x in self.longer_than(hours)]
        return {
            "distribution": "python",
            "of": {"name": name, "hours": hours.tolist(), "sf": chances},
        }


Repair = Lognormal | Weibull | Gaussian | Formula | Observed | Survival


def _is_chance_that_grows(chance: Floats, hours: Floats) -> bool:
    rising = np.diff(chance.ravel()[np.argsort(hours, axis=None)]) >= -1e-9
    return bool(((chance >= -1e-9) & (chance <= 1 + 1e-9)).all() and rising.all())
