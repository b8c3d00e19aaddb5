"""The settings of the area model, and those that it borrows from the drifting model."""

from typing import Protocol

import attrs

from omrat_framework import Ships, option
from omrat_framework.geometry import Floats


@attrs.frozen
class Options:
    skip_start: bool = option(
        False, help="Leave out the blackouts that start inside a hazard, instead of counting a hit."
    )
    effort: float = option(
        1.0,
        help="Multiplies the number of lines that drift is traced along.",
        minimum=0.1,
        maximum=100,
    )


class Repair(Protocol):
    def longer_than(self, hours: Floats) -> Floats: ...


class Drifting(Protocol):
    """What is used of the drifting model's options."""

    hull: bool
    reach_m: float
    drift_speed_knots: float
    anchor_probability: float
    anchor_depth_factor: float
    repair: Repair

    def directions(self, step_deg: float) -> list[tuple[float, float]]: ...
    def rate(self, ship_type: str, group: str) -> float: ...
    def grounding_draught(self, ships: Ships) -> Floats: ...
