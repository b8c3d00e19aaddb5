"""The settings of the drifting model."""

from collections.abc import Mapping
from typing import Literal

import attrs
import numpy as np

from omrat_drifting import equations
from omrat_drifting.repair import Lognormal, Repair
from omrat_drifting.rose import bare, spread
from omrat_framework import InputError, Lane, option
from omrat_framework.geometry import Floats, HazardOptions
from omrat_framework.reading import folded

MAX_DIRECTIONS = 720


@attrs.frozen
class Options(HazardOptions):
    blackout_rate: float = option(
        1.0, help="Losses of propulsion.", unit="per ship-year", minimum=0, maximum=1000
    )
    blackout_by_ship_type: Mapping[str, float] = option(
        {},
        help="Rates that replace it, by ship type or group.",
        unit="per ship-year",
        minimum=0,
        maximum=1000,
    )
    drift_speed_knots: float = option(
        1.0, help="The speed of drift.", unit="knots", minimum=0.001, maximum=50
    )
    rose: Mapping[float, float] = option(
        {45.0 * point: 0.125 for point in range(8)},
        help="Weights by the true bearing that ships drift towards.",
        minimum=0,
    )
    rose_sectors: bool = option(
        False, help="Spread each bearing of the rose evenly over its sector."
    )
    reach_m: float = option(50_000.0, help="The longest drift.", unit="m", minimum=1, maximum=1e6)
    repair: Repair = option(Lognormal(), help="The time that a repair takes.")
    anchor_probability: float = option(
        0.7, help="The chance that anchoring works.", minimum=0, maximum=1
    )
    anchor_depth_factor: float = option(
        7.0,
        help="Ships can anchor in less than this many draughts of water.",
        minimum=0,
        maximum=1000,
    )
    distance_from: Literal["ship", "leg_center", "distribution_center"] = option(
        "ship", help="Where the distance to a hazard is measured from. The last two are OMRAT's."
    )
    corridors: bool = option(False, help="Also publish the drift corridors, as a map layer.")
    tolerance: float = option(
        1e-3,
        help="The share of a total that one ray may be in doubt by.",
        minimum=1e-7,
        maximum=0.1,
    )

    def __attrs_post_init__(self) -> None:
        if not any(self.rose.values()):
            raise InputError("the rose is all zeros", "Give at least one bearing a weight.")
        if len(self.rose) > MAX_DIRECTIONS:
            raise InputError(f"the rose has more than {MAX_DIRECTIONS} directions", "Merge some.")
        for bearing in self.rose:
            if not -360 <= bearing <= 360:
                raise InputError(f"the rose has the bearing {bearing:g}", "Give 0 to 360 degrees.")

    def shares(self) -> dict[float, float]:
        """The share of ships for each bearing of the rose, from 0 to under 360 degrees."""
        total, shares = sum(self.rose.values()), dict[float, float]()
        for bearing, weight in self.rose.items():
            shares[bearing % 360] = shares.get(bearing % 360, 0) + weight / total
        return dict(sorted(shares.items()))

    def directions(self, step_deg: float = 5.0) -> list[tuple[float, float]]:
        """Each bearing that ships drift towards, with its share.

        With `rose_sectors`, these bearings fill the sectors and are at most `step_deg` apart.
        """
        found = spread(self.shares(), step_deg) if self.rose_sectors else bare(self.shares())
        return sorted(zip(found.bearing.tolist(), found.share.tolist(), strict=True))

    def rate(self, ship_type: str, group: str) -> float:
        """Blackouts a ship-year. A rate for the type beats one for its group."""
        rates = {folded(name): rate for name, rate in self.blackout_by_ship_type.items()}
        return rates.get(folded(ship_type), rates.get(folded(group), self.blackout_rate))

    def blackouts(self, lane: Lane) -> Floats:
        """Blackouts a year on a lane, for each class."""
        ships = lane.ships
        rate = (
            list(map(self.rate, ships.type, ships.group))
            if self.blackout_by_ship_type
            else [self.blackout_rate]
        )
        return equations.blackouts(ships.count, lane.length, ships.speed, np.array(rate))
