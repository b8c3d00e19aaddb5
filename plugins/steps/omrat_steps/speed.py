"""Speed limits."""

import attrs
import numpy as np

from omrat_framework import KNOT, Scenario, Selection, Ships, option
from omrat_framework.geometry import Flags, Floats, parse_zone
from omrat_steps.zones import Traffic, Zones


@attrs.frozen
class Exemption(Selection):
    exempt: bool = option(False, help="These ships have no limit.")
    limit_knots: float | None = option(None, help="Their own limit.", unit="knots", above=0)
    compliance: float | None = option(None, help="Their own compliance.", minimum=0, maximum=1)


@attrs.frozen
class Zone(Selection):
    limit_knots: float = option(help="The limit.", unit="knots", above=0)
    compliance: float = option(1.0, help="The share of ships that obey.", minimum=0, maximum=1)
    area: str | None = option(None, help="Only inside this WKT polygon of longitude and latitude.")
    exceptions: tuple[Exemption, ...] = option(
        (), help="Rules for some ships; the first match wins."
    )

    def __attrs_post_init__(self) -> None:
        if self.area is not None:
            parse_zone(self.area)

    def rules(self, traffic: Traffic) -> tuple[Floats, Floats]:
        """The limit in m/s and the compliance of each class. Those with no limit never comply."""
        limit, obeying = (
            np.full(len(traffic.ships), self.limit_knots),
            np.full(len(traffic.ships), self.compliance),
        )
        for rule in reversed(self.exceptions):
            picked = rule.picks(traffic)
            limit[picked] = rule.limit_knots or self.limit_knots
            own = self.compliance if rule.compliance is None else rule.compliance
            obeying[picked] = 0 if rule.exempt else own
        return limit * KNOT, obeying * self.picks(traffic)


@attrs.frozen
class SpeedLimit(Zone):
    also: tuple[Zone, ...] = option((), help="More zones, which the same ships obey.")


def speed_limit(scenario: Scenario, options: SpeedLimit) -> Scenario:
    """Slow the share of ships that obey a limit: everywhere, on some legs, or in an area."""
    limits = (options, *options.also)
    zones = Zones(scenario, [limit.area for limit in limits], "speed_limit")
    for limit in limits:
        for selection in (limit, *limit.exceptions):
            selection.report_misses(scenario, "step speed_limit")
    zones.report(scenario, lambda number, traffic: bool(limits[number].picks(traffic).any()))

    def slowed(traffic: Traffic, inside: Flags) -> Ships:
        if not (inside.any() and len(traffic.ships)):
            return traffic.ships
        rules = [limit.rules(traffic) for limit, on in zip(limits, inside, strict=True) if on]
        return _slowed(traffic.ships, *np.transpose(rules, (1, 0, 2)))

    def effect(traffic: Traffic, inside: Flags) -> tuple[float, ...]:
        ships = slowed(traffic, inside)
        return (*ships.count, *ships.speed)

    return zones.split(scenario, effect).with_ships(lambda x: slowed(x, zones.holding(x)))


def _slowed(ships: Ships, limit: Floats, obeying: Floats) -> Ships:
    """`limit` and `obeying` have a row for each zone that the ships are in."""
    obeying = obeying * (limit < ships.speed)
    if not obeying.any():
        return ships
    # Line the ships of a class up from the most obedient. Each zone slows the first so many.
    bounds = np.sort(np.vstack([np.zeros(len(ships)), obeying, np.ones(len(ships))]), axis=0)
    shares = np.diff(bounds, axis=0)
    index, band = np.nonzero(shares.T)
    obeys = obeying[:, index] > bounds[band, index]
    speed = np.where(obeys, limit[:, index], ships.speed[index]).min(axis=0)
    # Neighbours in that line who end up at one speed stay one class.
    first = np.flatnonzero((np.diff(index, prepend=-1) != 0) | (np.diff(speed, prepend=0) != 0))
    count = ships.count[index[first]] * np.add.reduceat(shares[band, index], first)
    return attrs.evolve(ships.take(index[first]), count=count, speed=speed[first])
