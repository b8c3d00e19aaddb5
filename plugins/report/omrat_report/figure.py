"""The map of the accidents as a Matplotlib figure, for notebooks."""

import io
from itertools import groupby
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import LogFormatterMathtext

from omrat_framework import Frame, Results, Scenario
from omrat_framework.geometry import Floats
from omrat_report.scenes import Bands
from omrat_report.spots import hot_spots
from omrat_report.wording import angle

# The colours of the report's map.
_HEAT = ["#fde7a0", "#fcc260", "#f68f3c", "#e35933", "#b82a50", "#78146b", "#33095a"]
_WATER = {0: "#e4dcc5", 5: "#9cc3e0", 10: "#b4d3ea", 20: "#cce1f1", np.inf: "#e6f0f8"}
_SPACINGS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600)  # minutes of arc
_MOST_NAMES = 20


class Map(Figure):
    """A figure that a notebook shows once, whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", bbox_inches="tight")
        return picture.getvalue()


def accident_map(results: Results, kind: str | None) -> Figure:
    """Its axes are in the metres of the scenario's frame, as `Results.to_geopandas` gives them."""
    scenario = results.scenario
    figure = Map(figsize=(9, 7), layout="compressed")
    axes = figure.add_subplot(aspect="equal")
    what = results.kinds[kind].label if kind else "All accidents"
    axes.set_title(f"{results.title}: {what}" if results.title else what, parse_math=False)
    traffic = _chart(axes, scenario)
    kinds = [kind] if kind else [name for name, x in results.kinds.items() if x.accident]
    notable = _spots(figure, axes, results, kinds)
    low, high = shapely.total_bounds([*traffic, *notable]).reshape(2, 2)
    reach = np.maximum(0.58 * (high - low), 0.35 * (high - low).max())
    low, high = (low + high) / 2 - reach, (low + high) / 2 + reach
    _graticule(axes, scenario.frame, low, high)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    return figure


def _fill(axes: Axes, areas: Any, **style: Any) -> None:
    parts = shapely.get_parts(shapely.orient_polygons(np.array(areas, object)))
    rings = [Path(shapely.get_coordinates(x), closed=True) for x in shapely.get_rings(parts)]
    if rings:
        axes.add_artist(PathPatch(Path.make_compound_path(*rings), **{"linewidth": 0, **style}))


def _chart(axes: Axes, scenario: Scenario) -> list[Any]:
    """Draws what is there before any accident, and returns the shapes of the traffic."""
    deepest_first = sorted(scenario.depths, key=lambda area: -area.depth)
    for limit, areas in groupby(deepest_first, lambda x: min(y for y in _WATER if x.depth <= y)):
        _fill(axes, [area.geometry for area in areas], facecolor=_WATER[limit])
    bands = list(map(Bands().of, scenario.routes))
    _fill(axes, bands, facecolor="#5a697833")
    _fill(axes, [x.geometry for x in scenario.structures], color="#444444", linewidth=1.5)
    lines = [route.line for route in scenario.routes]
    axes.add_collection(LineCollection([x.coords for x in lines], color="#1c2733", linewidth=0.7))
    label = {"facecolor": "#ffffffcc", "linewidth": 0, "pad": 1}
    for route in scenario.routes if len(lines) <= _MOST_NAMES else ():
        x, y = route.line.interpolate(0.7, normalized=True).coords[0]
        axes.text(x, y, route.id, size=8, ha="center", bbox=label, parse_math=False, clip_on=True)
    return [*bands, *lines, *(area.geometry for area in scenario.area_traffic)]


def _spots(figure: Figure, axes: Axes, results: Results, kinds: list[str]) -> list[Any]:
    """Draws the hot spots, the worst on top, and returns those that should be in view."""
    spots = []
    for places, by_kind in hot_spots(results):
        totals = sum((x for kind, x in by_kind.items() if kind in kinds), np.zeros(len(places)))
        spots += [(value, place) for value, place in zip(totals, places, strict=True) if value]
    if not spots:
        return []
    values = np.array([value for value, _ in spots])
    shapes = shapely.from_wkb([place.wkb for _, place in spots])
    sorts = np.array([place.sort for _, place in spots])
    lowest = np.floor(np.log10(values.max())) - len(_HEAT) + 1
    classes = np.maximum(np.floor(np.log10(values)) - lowest, 0)
    for number, colour in enumerate(_HEAT):
        own, strength = classes == number, (number / (len(_HEAT) - 1)) ** 2
        _fill(axes, shapes[own & (sorts == "areas")], facecolor=colour, alpha=0.35)
        lines = shapes[own & np.isin(sorts, ("routes", "stretches"))]
        style: dict[str, Any] = {"color": colour, "linewidth": 1.2 + 2 * strength}
        axes.add_collection(
            LineCollection(list(map(shapely.get_coordinates, lines)), capstyle="round", **style)
        )
        tiny = shapely.centroid(lines[shapely.length(lines) < 150])
        x, y = shapely.get_coordinates(tiny).T
        axes.scatter(x, y, 6 + 14 * strength, colour, lw=0, zorder=2)
        x, y = shapely.get_coordinates(shapes[own & (sorts == "waypoints")]).T
        axes.scatter(x, y, 25 + 70 * strength, colour, edgecolors="white", zorder=2.5)
    limits = 10.0 ** (lowest + np.arange(len(_HEAT) + 1))
    colours = ScalarMappable(BoundaryNorm(limits, len(_HEAT)), ListedColormap(_HEAT))
    figure.colorbar(
        colours,
        ax=axes,
        ticks=limits[1:],
        format=LogFormatterMathtext(),
        label="Per year",
        shrink=0.6,
    )
    return list(shapes[values > values.max() / 30])


def _graticule(axes: Axes, frame: Frame, low: Floats, high: Floats) -> None:
    x, y = np.meshgrid(*np.linspace(low, high, 40).T)
    lon, lat = np.moveaxis(frame.to_lonlat(np.stack([x, y], axis=-1)), -1, 0)
    lon -= 360 * np.round((lon - frame.centre[0]) / 360)
    edges = [(axes.xaxis, lon, lon[0], x[0], "EW"), (axes.yaxis, lat, lat[:, 0], y[:, 0], "NS")]
    for axis, degrees, on_edge, metres, sides in edges:
        step = next(x for x in _SPACINGS if 60 * np.ptp(degrees) / x <= 7) / 60
        levels = step * np.arange(np.ceil(degrees.min() / step), degrees.max() / step)
        axes.contour(
            x, y, degrees, levels, colors="#3c4b5a66", linewidths=0.5, linestyles="-", zorder=1.5
        )
        order = np.argsort(on_edge)
        levels = levels[(on_edge.min() <= levels) & (levels <= on_edge.max())]
        labels = [angle(level, sides) for level in levels]
        axis.set_ticks(np.interp(levels, on_edge[order], metres[order]), labels, size=8)
