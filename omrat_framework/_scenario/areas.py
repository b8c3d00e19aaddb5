"""Traffic beside the graph: ships that follow no route."""

from collections.abc import Mapping
from typing import Any, ClassVar

import attrs
import numpy as np
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.frozen import Floats, frozen_map
from omrat_framework._scenario.legs import Lane
from omrat_framework._scenario.ships import Ships


@attrs.frozen(eq=False)
class AreaTraffic:
    """Ships that are spread evenly over a polygon, on any heading, as fishing boats are.

    Here `ships.count` is the mean number of ships that are present at any time.
    """

    layer: ClassVar[str] = "area_traffic"
    id: str = attrs.field(converter=str)
    geometry: BaseGeometry
    ships: Ships
    attributes: Mapping[str, Any] = attrs.field(converter=frozen_map, factory=dict, kw_only=True)

    def __str__(self) -> str:
        return f"area {self.id}"

    @property
    def density(self) -> Floats:
        """The ships of each class that are present in a square metre."""
        return np.asarray(self.ships.count / self.geometry.area)

    def describe(self, index: int | np.intp) -> str:
        """One of its ship classes, as warnings name it."""
        return f"{self} class {index}, {self.ships.label(index)}"


Traffic = Lane | AreaTraffic
"""Whatever has ship classes."""
