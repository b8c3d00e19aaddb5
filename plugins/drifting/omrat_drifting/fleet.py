"""What each depth means to the ship classes of a lane."""

import numpy as np

from omrat_drifting.options import Options
from omrat_framework import Lane
from omrat_framework.geometry import Flags, Floats


class Fleet:
    """Some classes of one lane. Depths that they cannot tell apart share a *level*.

    A hit is a first meeting with water shallower than any before. What it means depends only on
    its own level and the shallowest level before it, so one scan serves every draught. The
    matrices here have a row for each level and a column for each class of the lane.
    """

    def __init__(self, lane: Lane, classes: Flags, depth: Floats, options: Options) -> None:
        self.lane, self.classes, self._depth, self._options = lane, classes, depth, options
        self._parts: dict[bytes, Fleet] = {}
        # Both lanes are worked in the frame of the leg as it is drawn.
        self.lateral = lane.lateral if lane.direction == "forward" else lane.lateral.mirrored()
        self.mirrored = self.lateral.mirrored()
        self.knots = self.lateral.knots()
        self.blackouts = options.blackouts(lane) * classes
        draught = options.grounding_draught(lane.ships)
        anchor_depth = options.anchor_depth_factor * lane.ships.draught
        self.least_draught, self.most_draught = draught[classes].min(), draught[classes].max()
        self.most_anchor_depth = anchor_depth[classes].max()

        rank = np.searchsorted(np.sort(draught), depth) + np.searchsorted(
            np.sort(anchor_depth), depth, "right"
        )
        _, first, self.level = np.unique(rank, return_index=True, return_inverse=True)
        self.stops: Flags = depth[first, None] <= draught
        self.floats: Flags = ~self.stops
        self.holds: Flags = self.floats & (depth[first, None] < anchor_depth)
        self.adrift: Floats = np.where(self.holds, 1.0 - options.anchor_probability, self.floats)
        self.too_deep: Floats = np.where(self.floats & ~self.holds, options.anchor_probability, 0.0)

        # By the level of a hit and the level before it, summed over the classes.
        self.reaching: Flags = (self.stops * classes) @ self.floats.T
        self.wrecked: Floats = (self.stops * self.blackouts) @ self.adrift.T
        self.anchored: Floats = (self.holds * self.blackouts) @ self.too_deep.T

    def part(self, classes: Flags) -> "Fleet":
        """The same lane with only some of its classes."""
        if classes.all():
            return self
        if (key := classes.tobytes()) not in self._parts:
            self._parts[key] = Fleet(self.lane, classes, self._depth, self._options)
        return self._parts[key]
