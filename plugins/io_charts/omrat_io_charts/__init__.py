"""Depths from bathymetry grids, and depths and structures from S-57 sea charts."""

from collections.abc import Iterator

from omrat_framework import Format, hookimpl
from omrat_io_charts import grid, s57


@hookimpl
def omrat_formats() -> Iterator[Format]:
    yield Format(
        "grid",
        help="A bathymetry grid, for scenario.depths. Needs the extra 'grid'.",
        suffixes=(".tif", ".tiff", ".nc", ".asc", ".grd", ".bag"),
        options=grid.Options,
        chart=grid.add,
    )
    yield Format(
        "s57",
        help="An S-57 cell with its updates, for scenario.depths.",
        suffixes=(".000",),
        options=s57.Options,
        chart=s57.add,
    )
