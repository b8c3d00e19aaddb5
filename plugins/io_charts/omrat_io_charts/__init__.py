"""Depths from bathymetry grids, and depths and structures from S-57 sea charts."""

from collections.abc import Iterator

from omrat_framework import Format, Scenario, hookimpl
from omrat_io_charts.options import GridOptions, S57Options, XyzOptions


def _grid(scenario: Scenario, options: GridOptions) -> Scenario:
    from omrat_io_charts import grid

    return grid.add(scenario, options)


def _xyz(scenario: Scenario, options: XyzOptions) -> Scenario:
    from omrat_io_charts import xyz

    return xyz.add(scenario, options)


def _s57(scenario: Scenario, options: S57Options) -> Scenario:
    from omrat_io_charts import s57

    return s57.add(scenario, options)


@hookimpl
def omrat_formats() -> Iterator[Format]:
    yield Format(
        "grid",
        help="A bathymetry grid, for scenario.depths. Needs the extra 'grid'.",
        suffixes=(".tif", ".tiff", ".nc", ".nc4", ".asc", ".grd", ".bag", ".img", ".flt", ".bil"),
        options=GridOptions,
        chart=_grid,
    )
    yield Format(
        "xyz",
        help="A text file of soundings, scattered or on a grid, for scenario.depths.",
        suffixes=(".xyz",),
        options=XyzOptions,
        chart=_xyz,
    )
    yield Format(
        "s57",
        help="An S-57 cell with its updates, or a folder or zip of cells, for scenario.depths.",
        suffixes=(".000",),
        options=S57Options,
        chart=_s57,
    )
