"""What a model yields, and what it is given of other models."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.frozen import Floats, floats
from omrat_framework._base.table import Table
from omrat_framework._geometry.obstacles import Obstacle
from omrat_framework._scenario.areas import Traffic
from omrat_framework._scenario.waypoints import Waypoint

BY_CLASS = "spots_by_class"  # the detail that asks for spots with a column for each class


@attrs.frozen(eq=False)
class Spots:
    """Where on an obstacle candidates fall: relative weights, each spread from `begin` to `end`.

    Both are distances along the outline: for a line, what `shapely.line_locate_point` gives. When
    the detail "spots_by_class" is asked for, `weight` may have a column for each ship class.
    """

    weight: Floats = attrs.field(converter=floats)
    begin: Floats = attrs.field(converter=floats)
    end: Floats = attrs.field(
        converter=floats, default=attrs.Factory(lambda spots: spots.begin, takes_self=True)
    )


@attrs.frozen(eq=False)
class Candidates:
    """Events a year that become accidents if nobody acts.

    `per_year` has an entry for each ship class of `lane`. With `other`, it has a row for each of
    those and a column for each class of `other`. Either may be a lane or area traffic. Without a
    lane it is one number.

    They happen at their `spots`, at their `waypoint`, or evenly over `place`, which is a geometry
    in the scenario's frame. Otherwise they happen where the lane meets or passes their `obstacle`,
    or else evenly over the lane. A causation rule with an area goes by this.
    """

    kind: str
    per_year: ArrayLike
    lane: Traffic | None = None
    other: Traffic | None = attrs.field(default=None, kw_only=True)
    waypoint: Waypoint | None = attrs.field(default=None, kw_only=True)
    obstacle: Obstacle | None = attrs.field(default=None, kw_only=True)
    spots: Spots | None = attrs.field(default=None, kw_only=True)
    place: BaseGeometry | None = attrs.field(default=None, kw_only=True)


@attrs.frozen(eq=False)
class Detail:
    """Rows of working that a model publishes. Those with one name end up in one table."""

    name: str = attrs.field(validator=attrs.validators.matches_re(r"[a-z][a-z0-9_]*"))
    columns: Mapping[str, Any]


@attrs.frozen
class Needed:
    """What a model gets of one it needs: the results table without prices, the details, and the
    options. Of one that it borrows from, it gets the options alone, and in sampling their `draws`.
    """

    table: Table
    details: Mapping[str, Table]
    options: Any = None
    draws: Sequence[Any] = ()
