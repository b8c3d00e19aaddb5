"""Depths from the charts that a study names."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs
import numpy as np
import shapely

from omrat_framework import (
    DepthArea,
    Feature,
    Format,
    InputError,
    Plugins,
    Scenario,
    gis,
    option,
    warn,
)
from omrat_framework.reading import Node, located, metres_per
from omrat_io_layers.columns import DEPTHS
from omrat_io_layers.kinds import usual_name

# Headings that are tried, in this order, in a file that has no plain column of depths.
_OTHERS = ("water_depth", "elevation", "elev", "valdco", "valsou", "sounding", "contour", "z")
_UNITS = ("m", "metres", "meters", "dm", "cm", "ft", "feet", "us_ft", "fm", "fathoms")
_MOST_LEVELS = 100
_SIGN = 'Set values = "elevation" if the sea is negative, or else values = "depth".'


@attrs.frozen
class DepthSource(gis.Source):
    values: Literal["depth", "elevation"] | None = option(
        None, help="Whether the sea is positive (depth) or negative."
    )
    depth_m: float | None = option(
        None, help="The depth where there is none, such as 0 for land.", unit="m"
    )
    units: Literal["m", "dm", "cm", "ft", "fathoms"] | None = option(
        None, help="The unit of the file's depths. Unset: that in their heading, or else metres."
    )
    contours: tuple[float, ...] | None = option(
        None,
        help="Where to divide the water between soundings. Unset: as the lines, or as for a grid.",
        unit="m",
        minimum=0,
    )
    diameter_m: float | None = option(
        None,
        help="Read each point and line as a shoal this wide, and not as a sounding or a contour.",
        unit="m",
        above=0,
        maximum=1e5,
    )


@attrs.frozen(slots=False)
class Charts:
    depths: tuple[Node, ...] = option(
        (),
        help="Layers of depths, grids, XYZ files or S-57 cells, each with its format's options.",
    )


def add_depths(scenario: Scenario, options: Charts, plugins: Plugins) -> Scenario:
    for node in options.depths:
        path = (node["path"] if isinstance(node.value, Mapping) else node).path()
        name = usual_name(path)
        charts = [x for x in plugins.all(Format).values() if x.chart and name.endswith(x.suffixes)]
        before = set(scenario.obstacles.values())
        scenario = (charts[0] if charts else _VECTOR).add_chart(scenario, node)
        added = [x.geometry for x in scenario.obstacles.values() if x not in before]
        gis.check_near(scenario, added, path.name)
    return scenario


def _vector_depths(scenario: Scenario, options: DepthSource) -> Scenario:
    crs, rows, geometries = _features(options)
    depths = _depths(rows, options)
    shapes = np.array(geometries, object)
    drawn = shapely.get_dimensions(shapes) == 2

    def area(index: Any, geometry: Any) -> DepthArea:
        row = rows[index]
        return DepthArea(
            gis.identity(row, index + 1), geometry, depths[index], attributes=gis.extras(row)
        )

    with located(options.path):
        scenario = scenario.adding([area(x, shapes[x]) for x in np.flatnonzero(drawn)], crs=crs)
        if drawn.all():
            return scenario
        rest = np.flatnonzero(~drawn)
        placed = scenario.place(shapely.GeometryCollection(list(shapes[rest])), crs).geoms
        if size := options.diameter_m:
            spots = zip(rest, placed, strict=True)
            found: Sequence[Any] = [area(i, gis.footprint(x, size, size)) for i, x in spots]
        else:
            _check_for_wrecks(scenario, list(placed), np.array(depths)[rest], options)
            found = _interpolated(list(placed), np.array(depths)[rest], options)
        return scenario.adding(found, crs=scenario.frame.crs)


def _features(options: DepthSource) -> Any:
    """The layer, with the likeliest of its columns as depth_m."""
    layer = options.features({**DEPTHS, "depth_m": ("drval1", *_headings("depth"))}, (), "depths")
    present = {gis.heading(name) for row in layer.rows[:1] for name in row.value}
    other = [x for word in _OTHERS for x in _headings(word) if x in present][:1]
    if "depth_m" in present or not (other or options.depth_m is None):
        return layer
    required = ["depth_m"] if options.depth_m is None else []
    return options.features({**DEPTHS, "depth_m": other or ["z"]}, required, "depths")


def _headings(word: str) -> list[str]:
    return [word, *(f"{word}_{link}{unit}" for link in ("", "in_") for unit in _UNITS)]


def _depths(rows: Sequence[gis.Row], options: DepthSource) -> list[float]:
    column = rows[0].heading("depth_m") if rows else ""
    unit = metres_per(options.units or column, among_words=True) or 1.0
    elevations = column.lower().startswith("elev") and "depth_m" not in options.columns
    limits = {"minimum": -12_000 / unit, "maximum": 12_000 / unit}
    setting = None if options.depth_m is None else options.depth_m / unit
    values = []
    for row in rows:
        value = gis.cell_or_setting(row, "depth_m", setting, **limits)
        values.append(unit * (row.get("depth_m").number() if value is None else value))
    if options.values is None:
        if sum(x < 0 for x in values) > sum(x > 0 for x in values):
            raise InputError(
                "most depths are negative, so they may be elevations", _SIGN, file=options.path
            )
        if elevations and setting is None and any(values):
            warn("Columns headed as elevations were read as depths", options.path.name, _SIGN)
        for row in (row for row, value in zip(rows, values, strict=True) if value < 0):
            warn(
                "Negative depths were read as ground above the water",
                f"{options.path.name} {row.place}",
                'If that is meant, set values = "depth".',
            )
    sign = -1 if options.values == "elevation" else 1
    return [sign * value + 0.0 for value in values]


def _check_for_wrecks(
    scenario: Scenario, shapes: list[Any], depths: Any, options: DepthSource
) -> None:
    """A list of wrecks that is read as a survey gives one shoal, which spans them all."""
    if shapely.get_dimensions(shapes).any():
        return
    areas = np.array([x.geometry for x in scenario.depths], object)
    area, point = shapely.STRtree(shapes).query(areas, "intersects")
    charted = np.full(len(shapes), np.inf)
    np.minimum.at(charted, point, np.array([x.depth for x in scenario.depths])[area])
    if len(point) and (depths < charted).all():
        warn(
            "Points that are all shallower than the charted water were joined into one seabed",
            options.path.name,
            "If each is a shoal by itself, such as a wreck, set diameter_m.",
        )


def _interpolated(shapes: list[Any], depths: Any, options: DepthSource) -> list[Any]:
    """Depth areas from soundings and contour lines in the frame, and what they cover."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    xyz = np.column_stack([xy, depths[owner[part]]])
    is_line = shapely.get_dimensions(parts) == 1
    on_line = is_line[part]
    lines = np.split(xyz[on_line], np.flatnonzero(np.diff(part[on_line])) + 1)
    if np.ptp(depths) == 0 and not shapely.is_closed(parts).all():
        raise InputError(
            f"all its points and lines have the depth {depths[0]:g} m, so they do not show where "
            "the water is shallower",
            "If each is a shoal by itself, set diameter_m. If they are the edge of an area, draw "
            "it as a polygon.",
        )
    levels = np.unique(xyz[on_line, 2].clip(0)).tolist()
    if options.contours is not None:
        contours = list(options.contours)
    elif len(levels) > _MOST_LEVELS:
        contours = list(gis.CONTOURS)
    else:
        contours = [*levels, math.inf] if on_line.all() else [*levels, *gis.CONTOURS]
    areas, covered = gis.interpolate_depths(xyz[~on_line], lines, contours)
    if on_line.all() and areas and areas[0].depth < depths.min():
        warn(
            "Nothing gives the least depth inside the shallowest contour, so it was estimated",
            f"{options.path.name} ({areas[0].depth:g} m)",
            "Add a sounding there, as a point in the same layer.",
        )
    least = shapely.multilinestrings(parts[is_line & (depths[owner] == depths.min())])
    open_side = (least & covered.boundary.buffer(1)).length > 0.1 * least.length
    if open_side and 0 < depths.min() < depths.max():
        warn(
            "Past the shallowest contour there is no depth, so that water counts as deep",
            f"{options.path.name} ({depths.min():g} m)",
            "Add the coastline as a contour at 0 m.",
        )
    named = [attrs.evolve(x, id=f"{options.path.stem} {x.id}") for x in areas]
    return [*named, Feature(gis.COVERAGE, options.path.name, covered)]


_VECTOR = Format("vector", options=DepthSource, chart=_vector_depths)
