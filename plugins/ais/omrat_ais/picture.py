"""A picture of the legs over the density of the traffic, beside one of what they leave out."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from omrat_ais.motion import Pieces
from omrat_ais.outputs import SOFTWARE
from omrat_ais.region import Region
from omrat_framework import HOUR, Scenario
from omrat_framework.geometry import Floats, add_up

_PIXELS = 900  # along the longer side of the area
_LEG = "#d62728"


class Picture:
    def __init__(self, scenario: Scenario, region: Region) -> None:
        outline = shapely.get_coordinates(shapely.segmentize(region.shape.envelope, 0.1))
        ends = [x for leg in scenario.legs for x in (leg.start, leg.end)]
        corners = np.concatenate([scenario.frame.from_lonlat(outline), ends])
        self._corner, size = corners.min(axis=0), np.ptp(corners, axis=0)
        self._pixel = float(size.max()) / _PIXELS
        self._seconds = np.zeros((2, *(size // self._pixel + 1).astype(int)))

    def add(self, on_legs: Pieces, left_out: Pieces) -> None:
        for layer, whole in zip(self._seconds, (on_legs, left_out), strict=True):
            pieces = whole.cut(max(self._pixel, 25))
            x, y = ((pieces.middle - self._corner) // self._pixel).astype(np.intp).T
            cell = np.ravel_multi_index((x, y), layer.shape, "clip")
            layer += add_up(cell, pieces.seconds, layer.size).reshape(layer.shape)

    def save(self, path: Path, scenario: Scenario, account: dict[str, Any]) -> None:
        from matplotlib.colors import LogNorm
        from matplotlib.figure import Figure

        covered = max(account["hours_covered"] * HOUR, 1)
        on_legs, left_out = self._seconds / covered / (self._pixel / 1000) ** 2
        everything = on_legs + left_out
        seen = everything[everything > 0] if everything.any() else np.ones(1)
        low, high = np.quantile(seen, [0.05, 0.998]) * [0.4, 1.1]
        window = self._window(everything, scenario)
        wide, tall = np.ptp(window, axis=1)
        across = wide < 1.4 * tall
        panel = np.clip(np.array([wide, tall]) / max(wide, tall) * (9 if across else 12), 4, None)
        figure = Figure(tuple(panel * ((2, 1) if across else (1, 2)) + 1.2), layout="constrained")
        panels = figure.subplots(*((1, 2) if across else (2, 1)))
        share, count = account["share_on_legs"], len(scenario.legs)
        titles = (
            f"All traffic, and {count} leg{'s' * (count > 1)} that carry {share:.0%} of it",
            f"Left as area traffic: {1 - share:.0%}",
        )
        width, height = np.array(everything.shape) * self._pixel / 1000
        for axes, density, title in zip(panels, (everything, left_out), titles, strict=True):
            image = axes.imshow(
                np.ma.masked_equal(density.T, 0),
                "Blues",
                LogNorm(low, high),
                origin="lower",
                extent=(0, width, 0, height),
                interpolation="nearest",
            )
            self._draw_routes(axes, scenario, full=density is everything)
            self._draw_graticule(axes, scenario, window)
            axes.set(title=title, xlim=window[0], ylim=window[1])
        figure.colorbar(image, ax=panels, shrink=0.5, label="Ships present per km², on average")
        hours = account["hours_covered"]
        figure.suptitle(f"{hours:,.0f} hours of AIS, over {wide:,.0f} by {tall:,.0f} km")
        figure.savefig(path, format="png", dpi=110, metadata={"Software": SOFTWARE})

    def _window(self, density: Floats, scenario: Scenario) -> Floats:
        """The limits (2, 2) in km of the legs and of nearly all the traffic."""
        points = [self._km([x for leg in scenario.legs for x in (leg.start, leg.end)])]
        if density.any():
            sums = (np.cumsum(density.sum(axis=axis)) / density.sum() for axis in (1, 0))
            pixels = [np.searchsorted(x, [0.002, 0.998]) for x in sums]
            points.append(np.transpose(pixels) * self._pixel / 1000)
        both = np.concatenate(points)
        margin = 0.04 * np.ptp(both, axis=0).max()
        return np.column_stack([both.min(axis=0) - margin, both.max(axis=0) + margin])

    def _km(self, points: Any) -> Floats:
        return np.asarray((np.asarray(points) - self._corner) / 1000)

    def _draw_graticule(self, axes: Any, scenario: Scenario, window: Floats) -> None:
        from matplotlib.ticker import MaxNLocator

        x, y = np.meshgrid(*np.linspace(window[:, 0], window[:, 1], 30).T)
        points = self._corner + 1000 * np.stack([x, y], axis=-1)
        lon, lat = np.moveaxis(scenario.frame.to_lonlat(points), -1, 0)
        lon -= 360 * np.round((lon - lon[0, 0]) / 360)
        for axis, degrees, edge, km, sides in (
            (axes.xaxis, lon, lon[0], x[0], "EW"),
            (axes.yaxis, lat, lat[:, 0], y[:, 0], "NS"),
        ):
            levels = np.asarray(MaxNLocator(6).tick_values(edge.min(), edge.max()))
            axes.contour(x, y, degrees, levels, colors="#0006", linewidths=0.4, linestyles="-")
            levels = levels[(levels >= edge.min()) & (levels <= edge.max())]
            angles = (levels + 180) % 360 - 180
            labels = [f"{abs(round(a, 6)):g}°{sides[int(a < 0)]}" for a in angles]
            axis.set_ticks(np.interp(levels, edge, km), labels)

    def _draw_routes(self, axes: Any, scenario: Scenario, full: bool) -> None:
        for route in scenario.routes:
            ends = self._km([(leg.start, leg.end) for leg in route.legs])
            style = {"marker": "o", "markersize": 2, "linewidth": 1} if full else {"linewidth": 0.4}
            axes.plot(*ends.transpose(2, 1, 0), color=_LEG, **style)
            if full:
                halves = [(leg.gate_width or 0) / 2000 for leg in route.legs]
                band = shapely.union_all(shapely.buffer(shapely.linestrings(ends), halves))
                for ring in shapely.get_rings(shapely.get_parts(band)):
                    axes.plot(*ring.xy, color=_LEG, linewidth=0.4, alpha=0.45)
                middle = max(ends, key=lambda x: np.hypot(*(x[1] - x[0]))).mean(axis=0)
                box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
                axes.text(*middle, route.id[:20], size=7, bbox=box, parse_math=False, clip_on=True)
