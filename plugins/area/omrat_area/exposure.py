"""Which ships of an area end on which path, and how likely they are to get that far."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from omrat_area import equations
from omrat_area.options import Drifting, Options
from omrat_area.paths import Paths, paths
from omrat_framework import HOUR, KNOT, AreaTraffic, Rescues, Scenario
from omrat_framework.geometry import Flags, Floats, ranges, take

_NODES = 4096
_PIECES = 32  # of the longest paths, for rescues
_GOLDEN = (math.sqrt(5) - 1) / 2


class StillAdrift(NamedTuple):
    """The chance that a ship is not yet repaired, by the distance that it has drifted."""

    nodes: Floats
    beyond: Floats  # its integral from each node outwards, so that tiny chances keep their digits
    at_once: float

    @classmethod
    def of(cls, drifting: Drifting, size: int = _NODES) -> "StillAdrift":
        nodes = drifting.reach_m * np.linspace(0, 1, size + 1) ** 2
        chance = drifting.repair.longer_than(nodes / (drifting.drift_speed_knots * KNOT * HOUR))
        steps = (chance[:-1] + chance[1:]) / 2 * np.diff(nodes)
        return cls(nodes, np.append(np.cumsum(steps[::-1])[::-1], 0), float(chance[0]))

    def integral(self, near: Floats, far: Floats) -> Floats:
        return np.maximum(self._outwards(near) - self._outwards(far), 0)

    def between(self, near: Floats, far: Floats, share: Floats) -> Floats:
        """The distance that has this share of that integral on its near side."""
        left = self._outwards(near) - share * self.integral(near, far)
        return np.clip(np.interp(-left, -self.beyond, self.nodes), near, far)

    def _outwards(self, distance: Floats) -> Floats:
        return np.interp(distance, self.nodes, self.beyond)


class Exposure(NamedTuple):
    """The paths of one area. The matrices have a row for each, and a column for each class."""

    area: AreaTraffic
    paths: Paths
    width: Floats  # of the path, for the classes that end on it
    tried_anchor: Flags
    distance: Floats  # a typical one, for rescues

    def not_rescued(self, rescues: Rescues, knots: float) -> Floats | float:
        if not rescues:
            return 1.0
        return 1 - rescues.chance(self.area.ships, self.paths.place, self.distance / (knots * KNOT))


def exposures(
    scenario: Scenario, options: Options, drifting: Drifting, adrift: StillAdrift, rescues: Rescues
) -> Iterator[Exposure]:
    for area, own, sizes in paths(scenario, options, drifting):
        distance = own.near
        if rescues:
            own, distance = _in_pieces(own, adrift)
        depth, before = scenario.chart.depth[own.obstacle, None], own.before[:, None]
        ends = equations.ends_here(depth, before, drifting.grounding_draught(area.ships))
        tried = before < drifting.anchor_depth_factor * area.ships.draught
        yield Exposure(area, own, own.width[:, None] * sizes[own.size] * ends, tried, distance)


def _in_pieces(whole: Paths, adrift: StillAdrift) -> tuple[Paths, Floats]:
    """Paths short enough for one time adrift to stand for each, and the distance to take it at."""
    share = adrift.integral(whole.near, whole.far) / max(adrift.beyond[0], 1e-300)
    count = np.maximum(np.ceil(share * _PIECES), 1).astype(np.intp)
    path, piece = ranges(np.zeros_like(count), count)
    pieces = take(whole, path)
    # Scattered within the pieces, so that the moment when a tug is just in time is met fairly.
    typical = piece + np.arange(len(piece)) * _GOLDEN % 1
    near, far, distance = (
        adrift.between(pieces.near, pieces.far, x / count[path])
        for x in (piece, piece + 1, typical)
    )
    near = np.where(piece == 0, pieces.near, near)
    far = np.where(piece + 1 == count[path], pieces.far, far)
    return pieces._replace(near=near, far=far), distance


def kind_of(structure: bool) -> str:
    return "area_drifting_allision" if structure else "area_drifting_grounding"
