"""Speed limits."""

import attrs
import numpy as np

from omrat_framework import KNOT, Flow, Lane, Scenario, Selection, option, warn
from omrat_framework.geometry import Floats, cut_by_zones, parse_zone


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

    def rules(self, lane: Lane) -> tuple[Floats, Floats]:
        """The limit in m/s and the compliance of each class. Those with no limit never comply."""
        limit, obeying = (
            np.full(len(lane.ships), self.limit_knots),
            np.full(len(lane.ships), self.compliance),
        )
        for rule in reversed(self.exceptions):
            picked = rule.picks(lane)
            limit[picked] = rule.limit_knots or self.limit_knots
            own = self.compliance if rule.compliance is None else rule.compliance
            obeying[picked] = 0 if rule.exempt else own
        return limit * KNOT, obeying * self.picks(lane)


@attrs.frozen
class SpeedLimit(Zone):
    also: tuple[Zone, ...] = option((), help="More zones, which the same ships obey.")


def speed_limit(scenario: Scenario, options: SpeedLimit) -> Scenario:
    """Slow the share of ships that obey a limit: everywhere, on some legs, or in an area."""
    zones = (options, *options.also)
    areas = [scenario.frame.zone(parse_zone(zone.area)) if zone.area else None for zone in zones]
    entered = np.zeros(len(zones), bool)
    for zone in zones:
        for selection in (zone, *zone.exceptions):
            selection.report_misses(scenario, "step speed_limit")

    def slowed(lane: Lane) -> Flow:
        ships = lane.ships
        shares, inside = cut_by_zones(lane.leg, areas)
        entered[inside.any(axis=1)] = True
        limit, obeying = np.array([zone.rules(lane) for zone in zones]).transpose(1, 0, 2)
        obeying = obeying * (limit < ships.speed) * inside.any(axis=1, keepdims=True)
        if not obeying.any():
            return lane.flow
        if not inside[obeying.any(axis=1)].all():
            warn(
                "Speed limits on part of a leg slow its ships evenly, to the same passage time",
                f"leg {lane.leg.id}",
            )
        # Line the ships of a class up from the most obedient. Each zone slows the first so many.
        cuts = np.sort(np.vstack([np.zeros(len(ships)), obeying, np.ones(len(ships))]), axis=0)
        index, band = np.nonzero(np.diff(cuts, axis=0).T)
        obeys = obeying[:, index] > cuts[band, index]
        caps = np.where(inside[:, :, None] & obeys[:, None], limit[:, None, index], np.inf).min(
            axis=0
        )
        speed = np.minimum(caps, ships.speed[index])
        steady = speed.min(axis=0) == speed.max(axis=0)
        split = attrs.evolve(
            ships.take(index),
            count=ships.count[index] * np.diff(cuts, axis=0)[band, index],
            speed=np.where(steady, speed[0], 1 / (shares @ (1 / speed))),
        )
        return attrs.evolve(lane.flow, ships=split)

    result = scenario.with_flows(slowed)
    for number in np.flatnonzero(~entered):
        warn(
            "Selectors that match nothing",
            f"step speed_limit: no leg enters area {number + 1}",
            "Check that longitude comes first.",
        )
    return result
