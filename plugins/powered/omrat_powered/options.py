"""The settings of the powered model."""

from typing import Literal

import attrs

from omrat_framework import Lane, option
from omrat_framework.geometry import HazardOptions

CHECK_INTERVAL = 180.0
REACH = 50_000.0


@attrs.frozen(slots=False)
class Limits:
    check_interval_s: float | None = option(
        None,
        help=f"Time between position checks; 0 turns Category II off. "
        f"Unset: each flow's own, else {CHECK_INTERVAL:g}.",
        unit="s",
        minimum=0,
        maximum=1e6,
    )
    reach_m: float | None = option(
        None,
        help=f"How far past the waypoint a ship may run. Unset: each flow's own, else {REACH:g}.",
        unit="m",
        minimum=0,
        maximum=1e6,
    )
    max_width_m: float | None = option(
        None,
        help="Count only the ships in a band of this width, centred on the leg. Unset: all ships.",
        unit="m",
        above=0,
    )


@attrs.frozen
class FlowLimits(Limits):
    leg: str = option(help="The id of the leg.")
    direction: Literal["forward", "reverse", "both"] = option("both", help="Which of its flows.")


@attrs.frozen
class Options(Limits, HazardOptions):
    flows: tuple[FlowLimits, ...] = option((), help="The three settings above, for single flows.")
    routes: bool = option(
        True, help="Follow ships along each route. If false, every leg stands alone, as in IWRAP."
    )
    cat1_skip_start: bool = option(
        False, help="Leave out the ships that start inside a hazard, instead of counting a hit."
    )
    decay: Literal["exact", "mean_distance"] = option(
        "exact",
        help="Category II for each ray, or as OMRAT does, at each obstacle's mean distance.",
    )
    tolerance: float = option(
        1e-4,
        help="The share of a total that one ray may be in doubt by.",
        minimum=1e-7,
        maximum=0.1,
    )

    def limits(self, lane: Lane) -> tuple[float, float]:
        """The check interval and the reach of a lane, from the most specific setting."""
        own = [
            x
            for x in self.flows
            if lane.leg.named(x.leg) and x.direction in ("both", lane.direction)
        ]
        settings = [*reversed(own), self]
        intervals = [
            *(x.check_interval_s for x in settings),
            lane.flow.check_interval,
            CHECK_INTERVAL,
        ]
        reaches = [*(x.reach_m for x in settings), lane.flow.overrun, REACH]
        return next(x for x in intervals if x is not None), next(
            x for x in reaches if x is not None
        )
