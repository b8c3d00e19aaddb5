"""Depths from the charts that a study names."""

from collections.abc import Mapping
from typing import Literal

import attrs

from omrat_framework import DepthArea, Format, InputError, Plugins, Scenario, gis, option, warn
from omrat_framework.reading import Node, located
from omrat_io_layers.columns import DEPTHS


@attrs.frozen
class DepthSource(gis.Source):
    values: Literal["depth", "elevation"] | None = option(
        None, help="Whether the sea is positive (depth) or negative."
    )
    depth_m: float | None = option(
        None, help="The depth where there is none, such as 0 for land.", unit="m"
    )


@attrs.frozen(slots=False)
class Charts:
    depths: tuple[Node, ...] = option(
        (), help="Layers of depth areas, grids or S-57 cells, each with its format's options."
    )


def add_depths(scenario: Scenario, options: Charts, plugins: Plugins) -> Scenario:
    for node in options.depths:
        name = (node["path"] if isinstance(node.value, Mapping) else node).path().name.lower()
        charts = [x for x in plugins.all(Format).values() if x.chart and name.endswith(x.suffixes)]
        scenario = (charts[0] if charts else _VECTOR).add_chart(scenario, node)
    return scenario


def _vector_depths(scenario: Scenario, options: DepthSource) -> Scenario:
    layer = options.features(DEPTHS, ["depth_m"] if options.depth_m is None else [], "depths")
    values = [
        row.get("depth_m").number(options.depth_m, minimum=-12_000, maximum=12_000)
        for row in layer.rows
    ]
    if options.values is None and sum(x < 0 for x in values) > sum(x > 0 for x in values):
        raise InputError(
            "most depths are negative, so they may be elevations",
            'Set values = "elevation" if the sea is negative, or else values = "depth".',
            file=options.path,
        )
    for row, value in zip(layer.rows, values, strict=True):
        if options.values is None and value < 0:
            warn(
                "Negative depths were read as ground above the water",
                f"{options.path.name} {row.place}",
                'If that is meant, set values = "depth".',
            )
    sign = -1 if options.values == "elevation" else 1
    areas = [
        DepthArea(
            gis.identity(row, number), geometry, sign * value + 0.0, attributes=gis.extras(row)
        )
        for number, (row, geometry, value) in enumerate(
            zip(layer.rows, layer.geometries, values, strict=True), 1
        )
    ]
    with located(options.path):
        return scenario.adding(areas, crs=layer.crs)


_VECTOR = Format("vector", options=DepthSource, chart=_vector_depths)
