"""Scenarios on a plane where x is metres east and y is metres true north."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from omrat_framework._base.frozen import XY
from omrat_framework._base.units import KNOT
from omrat_framework._geometry.obstacles import DepthArea, Obstacle, Structure
from omrat_framework._scenario.frame import Frame
from omrat_framework._scenario.lateral import Lateral, Mixture, Normal
from omrat_framework._scenario.legs import Flow, Leg
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.ships import NO_SHIPS, Ships

_PLANE = Frame("+proj=tmerc +lat_0=55 +lon_0=15 +datum=WGS84 +type=crs", (15, 55))


def ships(
    count: ArrayLike = 1000,
    *,
    knots: ArrayLike = 12,
    length: ArrayLike = 150,
    beam: ArrayLike = 25,
    draught: ArrayLike = 8,
    air_draught: ArrayLike = np.nan,
    type: ArrayLike = "Cargo",
) -> Ships:
    """One ship class, or several if any argument is a list."""
    names = ("count", "speed", "length", "beam", "draught", "air_draught", "type")
    values = (count, np.multiply(knots, KNOT), length, beam, draught, air_draught, type)
    columns: dict[str, Any] = dict(zip(names, np.broadcast_arrays(*values), strict=True))
    return Ships(**columns)


def leg(
    id: str = "1",
    start: XY = (0, 0),
    end: XY = (0, 10_000),
    forward: Ships | None = None,
    reverse: Ships = NO_SHIPS,
    *,
    lateral: Lateral | None = None,
    mean: float = 0,
    std: float = 200,
) -> Leg:
    """A leg with `ships()` sailing forward unless told otherwise. Both flows keep `mean` metres to
    their own starboard, or follow `lateral`.
    """
    lateral = lateral or Mixture([Normal(mean, std)])
    return Leg(
        id,
        start,
        end,
        Flow(ships() if forward is None else forward, lateral),
        Flow(reverse, lateral),
    )


def shoal(
    id: str, west: float, south: float, east: float, north: float, depth: float = 0
) -> DepthArea:
    """A rectangle of one depth, which is land unless told otherwise."""
    return DepthArea(id, shapely.box(west, south, east, north), depth)


def structure(
    id: str, west: float, south: float, east: float, north: float, clearance: float | None = None
) -> Structure:
    """A rectangular structure."""
    return Structure(id, shapely.box(west, south, east, north), clearance)


def scenario(*parts: Leg | Obstacle) -> Scenario:
    """A scenario of legs, depth areas, structures and features."""
    empty = Scenario(frame=_PLANE, legs=[part for part in parts if isinstance(part, Leg)])
    return empty.adding([part for part in parts if not isinstance(part, Leg)], crs=_PLANE.crs)


def example(*extra: Leg | Obstacle) -> Scenario:
    """A fork with two-way traffic, shoals, an anchorage and piers: every built-in kind occurs."""
    fleet = ships(
        [3000, 800, 400],
        knots=[11, 18, 14],
        length=[90, 170, 240],
        beam=[14, 26, 42],
        draught=[5, 6.5, 13],
        type=["Cargo", "Passenger", "Tanker"],
    )
    return scenario(
        leg("south", (0, -8000), (0, 0), fleet, fleet, mean=300),
        leg("west", (0, 0), (-5000, 6000), fleet, fleet, mean=300),
        leg("east", (0, 0), (6000, 5000), fleet, fleet, mean=300),
        shoal("bank", 700, -5000, 1500, -3000, depth=6),
        shoal("anchorage", -4000, -7000, -1000, -1000, depth=30),
        shoal("island", -500, 2500, 800, 4000),
        structure("pier", -800, -4000, -740, -3940),
        structure("platform", 200, 1500, 300, 1600),
        *extra,
    )
