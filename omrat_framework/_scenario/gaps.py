"""Estimates for what the traffic data leave unknown."""

from typing import Literal

import attrs
import numpy as np

from omrat_framework._base.errors import InputError, located
from omrat_framework._base.frozen import Floats
from omrat_framework._base.notices import warn
from omrat_framework._base.options import option
from omrat_framework._base.units import KNOT
from omrat_framework._scenario.areas import Traffic
from omrat_framework._scenario.hulls import proportions
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.ships import Ships

_REMEDY = "Give it with the traffic if you can. The section [ships] of a study sets the estimates."


@attrs.frozen
class Estimates:
    """The `[ships]` section of a study."""

    unknown_length_m: float = option(50.0, help="Length where it is unknown.", unit="m", above=0)
    unknown_speed_knots: float | None = option(
        None, help="Speed for a flow in which no speed is known.", unit="knots", above=0
    )
    beam_factor: float = option(0.80, help="Unknown beam is factor x length^exponent.", above=0)
    beam_exponent: float = option(0.68, help="See beam_factor.", minimum=0, maximum=2)
    draught_factor: float = option(
        0.17, help="Unknown draught is factor x length^exponent.", above=0
    )
    draught_exponent: float = option(0.76, help="See draught_factor.", minimum=0, maximum=2)
    sizes: Literal["by_length", "by_type"] = option(
        "by_length",
        help="Estimate beam and draught from the length alone, or from the proportions of the "
        "ship's type where that is known. The type also gives the hull's fullness.",
    )


def fill_gaps(scenario: Scenario, estimates: Estimates) -> Scenario:
    """The scenario with every speed, length, beam and draught known, and no empty ship class."""
    filled = scenario.with_ships(lambda traffic: _filled(traffic, estimates))
    if estimates.sizes == "by_type":
        return filled.with_ships(lambda traffic: _with_fullness(traffic.ships))
    return filled


def _with_fullness(ships: Ships) -> Ships:
    given = np.array(ships.attributes.get("block_coefficient", np.nan), float)
    fullness = np.where(given > 0, given, proportions(ships).block_coefficient)
    return attrs.evolve(ships, attributes={**ships.attributes, "block_coefficient": fullness})


def _filled(lane: Traffic, estimates: Estimates) -> Ships:
    ships = lane.ships
    if (
        ships.count.all()
        and np.isfinite(ships.speed + ships.length + ships.beam + ships.draught).all()
    ):
        return ships
    kept = np.flatnonzero(ships.count)
    ships = ships.take(kept)

    known = {name: getattr(ships, name) for name in ("length", "beam", "draught", "speed")}

    def fill(name: str, estimate: Floats | float, how: str) -> None:
        gaps = np.isnan(known[name]) & ~np.isnan(estimate)
        for index in np.flatnonzero(gaps):
            warn(f"Ship classes with unknown {name} {how}", lane.describe(kept[index]), _REMEDY)
        known[name] = np.where(gaps, estimate, known[name])

    with located(place=str(lane)):
        fill("length", estimates.unknown_length_m, f"were given {estimates.unknown_length_m:g} m")
        length = known["length"]
        if estimates.sizes == "by_type":
            hulls, how = proportions(ships), "had it estimated from their type and length"
            fill("beam", hulls.beam(length), how)
            fill("draught", hulls.draught(length), how)
        how = "had it estimated from their length"
        fill("beam", estimates.beam_factor * length**estimates.beam_exponent, how)
        fill("draught", estimates.draught_factor * length**estimates.draught_exponent, how)
        fill("speed", _usual_speeds(ships, estimates), "were given that of their flow")
        return attrs.evolve(ships, **known)


def _usual_speeds(ships: Ships, estimates: Estimates) -> Floats | float:
    known = ~np.isnan(ships.speed)
    if known.all():
        return ships.speed
    if not known.any():
        if estimates.unknown_speed_knots is None:
            raise InputError(
                "no ship has a speed",
                "Give them in knots, in a column speed_knots, or set ships.unknown_speed_knots.",
            )
        return estimates.unknown_speed_knots * KNOT
    speeds = np.empty(len(ships))
    for name in set(ships.type):
        same = ships.type == name
        peers = known & same if (known & same).any() else known
        speeds[same] = np.average(ships.speed[peers], weights=ships.count[peers])
    return speeds
