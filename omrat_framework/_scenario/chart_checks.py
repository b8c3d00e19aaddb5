"""Whether the chart and the other layers lie where the legs do."""

from typing import Any

import shapely

from omrat_framework._base.notices import warn
from omrat_framework._scenario.scenario import Scenario

_FAR = 100_000.0  # metres


def check_chart(scenario: Scenario) -> None:
    lines = shapely.linestrings([(leg.start, leg.end) for leg in scenario.legs])
    for leg, line in zip(scenario.legs, lines, strict=True) if scenario.coverage else ():
        if (outside := (line - scenario.coverage).length) > 1:
            warn(
                "Legs go beyond the chart, where no data reads as deep water",
                f"leg {leg.id} ({outside / leg.length:.0%})",
                "Add a chart that covers them.",
            )
    layers: dict[str, dict[str, Any]] = {}
    for obstacle in scenario.obstacles.values():
        layers.setdefault(obstacle.layer, {})[obstacle.id] = obstacle.geometry.envelope
    tree = shapely.STRtree(lines)
    for layer, boxes in layers.items():
        near = set(tree.query(list(boxes.values()), "dwithin", _FAR)[0].tolist())
        if not near:
            warn(
                f"Layers with nothing within {_FAR / 1000:.0f} km of a leg",
                layer,
                "Check the crs and swap_axes of that layer and of the legs.",
            )
        elif layer == "structures":
            for name in (name for index, name in enumerate(boxes) if index not in near):
                warn(
                    f"Structures over {_FAR / 1000:.0f} km from every leg",
                    name,
                    "Check their place.",
                )
