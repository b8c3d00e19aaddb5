"""More ships, or fewer."""

import attrs
import numpy as np

from omrat_framework import AreaTraffic, Lane, Scenario, Selection, Ships, option


@attrs.frozen
class Scale(Selection):
    factor: float = option(help="What to multiply the counts by.", minimum=0, maximum=1e6)


def scale_traffic(scenario: Scenario, options: Scale) -> Scenario:
    """Multiply the number of ships: all of them, or by type, length, leg or area."""
    options.report_misses(scenario, "step scale_traffic")

    def scaled(traffic: Lane | AreaTraffic) -> Ships:
        ships, picked = traffic.ships, options.picks(traffic)
        if not picked.any():
            return ships
        return attrs.evolve(ships, count=ships.count * np.where(picked, options.factor, 1))

    return scenario.with_ships(scaled)
