"""For plugins that take tables and GIS layers from the user's files."""

from omrat_framework._geometry.obstacles import COVERAGE
from omrat_framework._reading.cells import (
    Columns,
    Row,
    cell_or_setting,
    heading,
    known_names,
    match_columns,
)
from omrat_framework._reading.edges import as_drawn
from omrat_framework._reading.gdal import has_geometry, list_layers, read_layer
from omrat_framework._reading.geopackage import write_layer
from omrat_framework._reading.source import Source
from omrat_framework._scenario.chart_checks import check_near
from omrat_framework._scenario.gis import (
    StructureSource,
    add_layer,
    extras,
    footprint,
    identity,
)
from omrat_framework._scenario.gis_legs import LEGS, read_legs
from omrat_framework._scenario.gis_ships import TRAFFIC, read_ships
from omrat_framework._scenario.soundings import CONTOURS, interpolate_depths

__all__ = [
    "CONTOURS",
    "COVERAGE",
    "LEGS",
    "TRAFFIC",
    "Columns",
    "Row",
    "Source",
    "StructureSource",
    "add_layer",
    "as_drawn",
    "cell_or_setting",
    "check_near",
    "extras",
    "footprint",
    "has_geometry",
    "heading",
    "identity",
    "interpolate_depths",
    "known_names",
    "list_layers",
    "match_columns",
    "read_layer",
    "read_legs",
    "read_ships",
    "write_layer",
]
