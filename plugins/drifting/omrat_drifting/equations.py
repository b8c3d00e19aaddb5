"""The equations of drift. For each ship class and each direction of the rose,

    grounding or allision = blackouts * r * mean of (1 - a_p A) S(d / drift speed) (1 - R)
    anchoring             = blackouts * r * mean of a_p A

The mean is over the places where a blackout can happen, and the other modules only work it out.
They follow a ship from one depth to the next shallower one. So the functions here take the `depth`
that a ship comes to, or the `shallowest` water that it has passed on the way there. A structure
has a depth of minus infinity, and open water of infinity.
"""

import numpy as np

from omrat_drifting.repair import Repair
from omrat_framework import HOUR, YEAR
from omrat_framework.geometry import Flags, Floats


def blackouts(ships_a_year: Floats, leg_length: float, speed: Floats, rate: Floats) -> Floats:
    """Q (W / V) λ / Y: the ship-years spent on a leg, times the blackouts in a ship-year."""
    return ships_a_year * (leg_length / speed) * rate / YEAR


def is_hazard(depth: Floats, draught: Floats) -> Flags:
    """Whether a ship grounds or strikes here."""
    return depth <= draught


def is_anchorage(depth: Floats, draught: Floats, anchor_depth: Floats) -> Flags:
    """T < depth < a_d T: whether a ship floats here, and its anchor reaches the bottom."""
    return (draught < depth) & (depth < anchor_depth)


def still_drifting(
    shallowest: Floats, draught: Floats, anchor_depth: Floats, anchor_probability: float
) -> Floats:
    """1 - a_p A: the chance of being neither anchored nor, before now, aground."""
    tried_anchor = is_anchorage(shallowest, draught, anchor_depth)
    return np.where(is_hazard(shallowest, draught), 0.0, 1.0 - anchor_probability * tried_anchor)


def anchor_untried(shallowest: Floats, draught: Floats, anchor_depth: Floats) -> Flags:
    """Whether all the water so far was too deep, so that the one try at anchoring is still left."""
    return ~is_hazard(shallowest, draught) & ~is_anchorage(shallowest, draught, anchor_depth)


def time_adrift(distance: Floats, drift_speed: float) -> Floats:
    """d / drift speed, in seconds."""
    return distance / drift_speed


def not_repaired(distance: Floats, drift_speed: float, repair: Repair) -> Floats:
    """S(d / drift speed): the chance that the repair takes longer than the drift."""
    return repair.longer_than(time_adrift(distance, drift_speed) / HOUR)


def not_rescued(chance_of_rescue: Floats) -> Floats:
    """1 - R, where R is the chance of the best rescue at that place and time."""
    return 1.0 - chance_of_rescue
