"""What lies beside the graph: depth areas, structures and the features of extra layers."""

from collections.abc import Mapping
from typing import Any, ClassVar

import attrs
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.frozen import frozen_map

COVERAGE = "chart_coverage"  # the extra layer that tells where depths are known


@attrs.frozen(eq=False)
class DepthArea:
    """Water of one depth in metres. Land is 0 or less."""

    layer: ClassVar[str] = "depths"
    id: str = attrs.field(converter=str)
    geometry: BaseGeometry
    depth: float = attrs.field(converter=float)
    attributes: Mapping[str, Any] = attrs.field(converter=frozen_map, factory=dict, kw_only=True)


@attrs.frozen(eq=False)
class Structure:
    """Something to strike. Ships whose air draught is known to be under `clearance` pass."""

    layer: ClassVar[str] = "structures"
    id: str = attrs.field(converter=str)
    geometry: BaseGeometry
    clearance: float | None = attrs.field(converter=attrs.converters.optional(float), default=None)
    attributes: Mapping[str, Any] = attrs.field(converter=frozen_map, factory=dict, kw_only=True)


@attrs.frozen(eq=False)
class Feature:
    """A member of a layer that the core passes on to models unread, such as a cable."""

    layer: str
    id: str = attrs.field(converter=str)
    geometry: BaseGeometry
    attributes: Mapping[str, Any] = attrs.field(converter=frozen_map, factory=dict, kw_only=True)


Obstacle = DepthArea | Structure | Feature
