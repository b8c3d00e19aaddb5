"""Lateral distributions that a study sets."""

import math
from typing import Literal

import attrs

from omrat_framework import (
    Flow,
    InputError,
    Lane,
    Lateral,
    Mixture,
    Normal,
    Scenario,
    Uniform,
    option,
)
from omrat_framework.geometry import parse_zone
from omrat_steps.lines import lanes_named
from omrat_steps.zones import Zones


@attrs.frozen(slots=False)
class Spread:
    mean_m: float | None = option(
        None,
        help="The mean offset, to starboard of the ships' own course.",
        unit="m",
        minimum=-1e6,
        maximum=1e6,
    )
    std_m: float | None = option(
        None, help="The standard deviation of the offsets.", unit="m", above=0, maximum=1e6
    )
    low_m: float | None = option(None, help="The port edge of an even spread.", unit="m")
    high_m: float | None = option(None, help="The starboard edge of an even spread.", unit="m")

    def __attrs_post_init__(self) -> None:
        if (self.low_m, self.high_m) == (None, None):
            return
        if (self.mean_m, self.std_m) != (None, None):
            raise InputError(
                "the ships cannot be spread both normally and evenly",
                "Give either mean_m and std_m, or low_m and high_m.",
            )
        if self.low_m is None or self.high_m is None or self.low_m >= self.high_m:
            raise InputError("an even spread needs two edges", "Give a low_m below high_m.")

    def applied_to(self, old: Lateral | None, where: str) -> Lateral:
        """The new distribution. With only a mean or only a spread, the old one keeps its shape."""
        if self.low_m is not None and self.high_m is not None:
            return Mixture([Uniform(self.low_m, self.high_m)])
        if self.mean_m is not None and self.std_m is not None:
            return Mixture([Normal(self.mean_m, self.std_m)])
        if old is None:
            raise InputError(
                f"{where} has no lateral distribution yet",
                "Give both mean_m and std_m, or low_m and high_m.",
            )
        if self.mean_m is None and self.std_m is None:
            return old
        parts, was = old.as_mixture(where).parts, old.mean()
        variance = sum(x.weight * (_variance(x) + (x.mean - was) ** 2) for x in parts)
        scale = self.std_m / math.sqrt(variance) if self.std_m else 1.0
        shift = (was if self.mean_m is None else self.mean_m) - scale * was
        return Mixture(
            Normal(shift + scale * x.mean, scale * x.std, x.weight)
            if isinstance(x, Normal)
            else Uniform(shift + scale * x.low, shift + scale * x.high, x.weight)
            for x in parts
        )


def _variance(part: Normal | Uniform) -> float:
    return part.std**2 if isinstance(part, Normal) else (part.high - part.low) ** 2 / 12


@attrs.frozen
class NewLateral(Spread):
    legs: tuple[str, ...] = option((), help="Only these legs or routes.")
    direction: Literal["forward", "reverse", "both"] = option("both", help="Which of their lanes.")
    area: str | None = option(None, help="Only inside this WKT polygon of longitude and latitude.")

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if (self.mean_m, self.std_m, self.low_m) == (None, None, None):
            raise InputError(
                "nothing says how the ships are spread",
                "Give mean_m, std_m or both, or else low_m and high_m.",
            )
        if self.area is not None:
            parse_zone(self.area)

    def lanes(self, scenario: Scenario) -> set[Lane]:
        forward = [lane for name in self.legs for lane in lanes_named(scenario, name)]
        forward = forward or [leg.lanes[0] for leg in scenario.legs]
        ways = {"forward": forward, "reverse": [lane.opposite for lane in forward]}
        return {x for way, lanes in ways.items() if self.direction in (way, "both") for x in lanes}


def set_lateral(scenario: Scenario, options: NewLateral) -> Scenario:
    """Change where ships sail across their lane, as when a wind farm squeezes it."""
    zones = Zones(scenario, [options.area], "set_lateral")
    chosen = options.lanes(scenario)
    zones.report(scenario, lambda _, traffic: traffic in chosen)
    scenario = zones.split(scenario, lambda traffic, inside: traffic in chosen and inside[0])
    changing = {lane for lane in options.lanes(scenario) if zones.holding(lane)[0]}
    complete = options.low_m is not None or None not in (options.mean_m, options.std_m)

    def changed(lane: Lane) -> Flow:
        if lane not in changing or not (complete or lane.flow.lateral or lane.flow.has_traffic):
            return lane.flow
        return attrs.evolve(lane.flow, lateral=options.applied_to(lane.flow.lateral, str(lane)))

    return scenario.with_flows(changed)
