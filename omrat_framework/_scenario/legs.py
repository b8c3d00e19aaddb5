"""The edges of the graph: legs, and the traffic on them."""

import math
from collections.abc import Mapping
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from omrat_framework._base.errors import InputError
from omrat_framework._base.frozen import XY, Floats, floats, frozen_map, point
from omrat_framework._scenario.lateral import Lateral
from omrat_framework._scenario.ships import NO_SHIPS, Ships

Direction = Literal["forward", "reverse"]
SAME_POINT = 1.0  # metres


def _number(value: float | None) -> float | None:
    return None if value is None else float(value)


def _check_lateral(_: object, __: object, lateral: Lateral | None) -> None:
    if not isinstance(lateral, Lateral | None):
        raise TypeError(
            f"A flow's lateral must be a Lateral, not {type(lateral).__name__}. "
            "For one normal distribution, give Mixture([Normal(mean, std)])."
        )


@attrs.frozen(eq=False)
class Flow:
    """The traffic in one direction of a leg. Where a setting is None, the model's holds.

    `turns` gives the share of these ships that carry on along each leg, by its id, at the
    waypoint they arrive at. Without it the shares are estimated. `check_interval` is the
    seconds between position checks, and `overrun` the metres that a ship may run past the end.
    """

    ships: Ships = NO_SHIPS
    lateral: Lateral | None = attrs.field(default=None, validator=_check_lateral)
    turns: Mapping[str, float] = attrs.field(converter=frozen_map, factory=dict, kw_only=True)
    check_interval: float | None = attrs.field(converter=_number, default=None, kw_only=True)
    overrun: float | None = attrs.field(converter=_number, default=None, kw_only=True)
    offsets: Floats = attrs.field(converter=floats, factory=list, kw_only=True)  # as observed
    label: str = attrs.field(default="", kw_only=True)
    attributes: Mapping[str, Any] = attrs.field(converter=frozen_map, factory=dict, kw_only=True)

    @property
    def has_traffic(self) -> bool:
        return bool(self.ships.count.any())


@attrs.frozen(eq=False)
class Leg:
    """A straight stretch of route. `forward` sails from `start` to `end`.

    `part_of` is the id of its route. If a step has cut or joined it, `formerly` has its earlier
    names, beginning with the id that it was drawn with. `against` names the routes that it was
    joined into against its own direction. Offsets were seen within `gate_width`.
    """

    id: str = attrs.field(converter=str)
    start: XY = attrs.field(converter=point)
    end: XY = attrs.field(converter=point)
    forward: Flow = Flow()
    reverse: Flow = Flow()
    name: str = attrs.field(default="", kw_only=True)
    part_of: str = attrs.field(default="", kw_only=True)
    formerly: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    against: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    closed: bool = attrs.field(default=False, kw_only=True)  # no ship turns into it
    gate_width: float | None = attrs.field(converter=_number, default=None, kw_only=True)
    attributes: Mapping[str, Any] = attrs.field(converter=frozen_map, factory=dict, kw_only=True)

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def names(self) -> tuple[str, ...]:
        """Its id, then those of the legs and routes that it was cut from or joined into."""
        names = [self.id]
        while self.part_of and names[-1].startswith(f"{self.part_of}."):
            names.append(names[-1].rpartition(".")[0])
        return tuple(dict.fromkeys(filter(None, (*names, *self.formerly, self.part_of))))

    def named(self, name: str) -> bool:
        """Whether `name` is one of its `names`, as "A.1" and "A" are for the leg A.1.2."""
        return name in self.names

    @property
    def lanes(self) -> tuple["Lane", "Lane"]:
        """Both directions, with traffic or without."""
        return Lane(self, "forward"), Lane(self, "reverse")


@attrs.frozen
class Lane:
    """A flow seen from the bridge: a leg in the direction that its ships sail."""

    leg: Leg
    direction: Direction

    def __str__(self) -> str:
        return f"leg {self.leg.id} {self.direction}"

    @property
    def flow(self) -> Flow:
        return self.leg.forward if self.direction == "forward" else self.leg.reverse

    @property
    def ships(self) -> Ships:
        return self.flow.ships

    @property
    def lateral(self) -> Lateral:
        if self.flow.lateral is None:
            raise InputError(
                "there is no lateral distribution",
                "Give a mean and a standard deviation, or fit one with the step fit_lateral.",
                place=str(self),
            )
        return self.flow.lateral

    @property
    def start(self) -> XY:
        return self.leg.start if self.direction == "forward" else self.leg.end

    @property
    def end(self) -> XY:
        return self.leg.end if self.direction == "forward" else self.leg.start

    @property
    def length(self) -> float:
        return self.leg.length

    @property
    def heading(self) -> Floats:
        """The unit vector of the course."""
        return np.array(self._course)

    @property
    def _course(self) -> XY:
        (x, y), (to_x, to_y), length = self.start, self.end, self.leg.length
        return (to_x - x) / length, (to_y - y) / length

    @property
    def opposite(self) -> "Lane":
        return Lane(self.leg, "reverse" if self.direction == "forward" else "forward")

    def direction_on(self, name: str) -> Direction:
        """Which way its ships sail on the leg or the route of this name."""
        return self.opposite.direction if name in self.leg.against else self.direction

    def describe(self, index: int | np.intp) -> str:
        """One of its ship classes, as warnings name it."""
        return f"{self} class {index}, {self.ships.label(index)}"

    def points(self, along: ArrayLike, offset: ArrayLike = 0.0) -> Floats:
        """Positions (..., 2) this far along the lane and this far to starboard."""
        east, north = self._course
        ahead = np.multiply.outer(along, [east, north])
        return np.asarray(self.start + ahead + np.multiply.outer(offset, [north, -east]))

    def sample(self, count: int) -> Floats:
        """Positions (count, 2) that each stand for an equal share of the time spent in the lane.

        They lie on a lattice, so they repeat, and errors fall about as 1 / `count`.
        """
        along = (np.arange(count) + 0.5) / count
        across = (0.5 + np.arange(count) * (math.sqrt(5) - 1) / 2) % 1
        return self.points(along * self.length, self.lateral.quantile(across))

    def angle_to(self, other: "Lane") -> float:
        """The difference between two courses, from 0 to pi."""
        (a, b), (c, d) = self._course, other._course
        return math.atan2(abs(a * d - b * c), a * c + b * d)
