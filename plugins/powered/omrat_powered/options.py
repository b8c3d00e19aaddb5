"""The settings of the powered model."""

import math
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
    leg: str = option(help="The id of the leg or the route.")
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

    def limits(self, lane: Lane, following: Lane | None = None) -> tuple[float, float]:
        """The check interval and the reach of a lane. `following` is the next of its route."""
        reach = self.reach(lane, following if self.routes else None)
        return self.interval(lane), REACH if reach is None else reach

    def interval(self, lane: Lane) -> float:
        """The time between position checks on a lane, from the most specific setting."""
        given = (*(x.check_interval_s for x in self._settings(lane)), lane.flow.check_interval)
        return next((x for x in given if x is not None), CHECK_INTERVAL)

    def width(self, lane: Lane) -> float:
        """The width of the band round a leg in which ships are counted."""
        return next((x.max_width_m for x in self._settings(lane) if x.max_width_m), math.inf)

    def reach(self, lane: Lane, following: Lane | None) -> float | None:
        """How far past its end the ships of a lane may run, if that has been set.

        What the lane shares with the `following` one of its route is meant for the route's end.
        """
        shared = self._settings(following)[:-1] if following else []
        given = [x.reach_m for x in self._settings(lane) if x not in shared]
        if not following or following.flow.overrun != lane.flow.overrun:
            given.append(lane.flow.overrun)
        return next((x for x in given if x is not None), None)

    def _settings(self, lane: Lane) -> list[Limits]:
        """Those that apply to a lane, the most specific first."""
        named = [x for x in reversed(self.flows) if lane.leg.named(x.leg)]
        return [*(x for x in named if x.direction in ("both", lane.direction_on(x.leg))), self]
