"""Values in rows and columns, which need not be evenly spaced."""

from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely

from omrat_framework import InputError, Scenario
from omrat_framework.geometry import Floats
from omrat_io_charts.heights import round_legs

MAX_CELLS = 50_000_000


class Lattice(NamedTuple):
    x: Floats  # of each column's centre
    y: Floats  # of each row's
    crs: str
    rotation: Any = None  # of a grid that is not north up: the affine map from (x, y) to the CRS

    def placed(self, points: Floats) -> Floats:
        """Points (x, y) in the CRS."""
        return points if self.rotation is None else _applied(self.rotation, points)

    def located(self, points: Floats, scenario: Scenario) -> Floats:
        """Points of the frame as (x, y). Longitudes run on past 180 degrees."""
        to_grid = pyproj.Transformer.from_crs(scenario.frame.crs, self.crs, always_xy=True)
        found: Floats = np.column_stack(to_grid.transform(*points.T.copy()))
        found = found[np.isfinite(found).all(axis=1)]
        if self.rotation is not None:
            return _applied(~self.rotation, found)
        found[:, 0] = self._unwrapped(found[:, 0], scenario)
        return found

    def window(self, scenario: Scenario, margin: float) -> tuple["Lattice", Any, Any]:
        """The part round the legs, with x and y rising, and the numbers of its columns and rows."""
        around = self.located(shapely.get_coordinates(round_legs(scenario, margin)), scenario)
        x = self._unwrapped(self.x, scenario) if self.rotation is None else self.x
        columns, rows = _between(x, around[:, 0]), _between(self.y, around[:, 1])
        if min(len(columns), len(rows)) < 2:
            raise InputError(
                "the grid lies nowhere near the legs", "Check its crs, and that of the legs."
            )
        if len(columns) * len(rows) > MAX_CELLS:
            raise InputError(
                f"it has over the limit of {MAX_CELLS:,} cells near the legs",
                "Resample it, or lower margin_m.",
            )
        return self._replace(x=x[columns], y=self.y[rows]), columns, rows

    def sample(self, values: Any, points: Floats, scenario: Scenario) -> Floats:
        """The values at those of the points that lie on a window."""
        column, row = (
            np.round(np.interp(at, axis, np.arange(len(axis)), np.nan, np.nan))
            for at, axis in zip(self.located(points, scenario).T, (self.x, self.y), strict=True)
        )
        inside = ~np.isnan(column + row)
        return np.asarray(values[row[inside].astype(int), column[inside].astype(int)])

    def _unwrapped(self, x: Floats, scenario: Scenario) -> Floats:
        """A grid may count longitudes from 0 to 360, and have its seam between the legs."""
        if not pyproj.CRS(self.crs).is_geographic:
            return x
        return np.asarray(x - 360 * np.round((x - scenario.frame.centre[0]) / 360))


def _between(axis: Floats, wanted: Floats) -> Any:
    """The places on an axis that span the wanted values, in rising order."""
    rising, order = np.unique(axis.round(9), return_index=True)
    first = np.searchsorted(rising, wanted.min(initial=np.inf), "right") - 1
    last = np.searchsorted(rising, wanted.max(initial=-np.inf))
    return order[max(first, 0) : last + 1]


def _applied(t: Any, points: Floats) -> Floats:
    return np.asarray(points @ [[t.a, t.d], [t.b, t.e]] + (t.c, t.f))
