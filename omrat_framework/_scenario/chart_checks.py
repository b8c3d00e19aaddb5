"""Whether the chart and the other layers lie where the legs do."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.frozen import Flags
from omrat_framework._base.notices import warn
from omrat_framework._geometry.obstacles import COVERAGE
from omrat_framework._scenario.scenario import Scenario

_FAR = 100_000.0  # metres


def check_chart(scenario: Scenario) -> None:
    if scenario.coverage:
        _check_coverage(scenario, scenario.coverage)
    layers: dict[str, list[BaseGeometry]] = {}
    for obstacle in scenario.obstacles.values():
        if obstacle.layer != COVERAGE:
            layers.setdefault(obstacle.layer, []).append(obstacle.geometry)
    for layer, geometries in layers.items():
        check_near(scenario, geometries, layer)
    near = _near(scenario, layers.get("structures", []))
    for index in np.flatnonzero(~near) if near.any() else ():
        warn(
            f"Structures over {_FAR / 1000:.0f} km from every leg",
            scenario.structures[index].id,
            "Check their place.",
        )


def _check_coverage(scenario: Scenario, coverage: BaseGeometry) -> None:
    # Depths that are drawn as polygons have no coverage of their own.
    areas = shapely.STRtree([area.geometry for area in scenario.depths])
    for leg in scenario.legs:
        beyond = shapely.LineString([leg.start, leg.end]) - coverage
        for index in areas.query(beyond, "intersects"):
            beyond -= areas.geometries[index]
        if beyond.length > 1:
            warn(
                "Legs go beyond the chart, where no data reads as deep water",
                f"leg {leg.id} ({beyond.length / leg.length:.0%})",
                "Add a chart that covers them.",
            )


def check_near(scenario: Scenario, geometries: Sequence[BaseGeometry], name: str) -> None:
    """Warn if none of the geometries from the file `name`, in the frame, lies near a leg."""
    if len(geometries) and not _near(scenario, geometries).any():
        warn(
            f"Layers with nothing within {_FAR / 1000:.0f} km of a leg",
            name,
            "Check the crs and swap_axes of that layer and of the legs.",
        )


def _near(scenario: Scenario, geometries: Sequence[BaseGeometry]) -> Flags:
    lines = shapely.linestrings([(leg.start, leg.end) for leg in scenario.legs])
    boxes = shapely.envelope(np.array(geometries, object))
    routes = shapely.multilinestrings(lines)
    shapely.prepare(routes)
    return np.asarray(shapely.dwithin(routes, boxes, _FAR))
