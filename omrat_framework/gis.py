"""For plugins that take tables and GIS layers from the user's files."""

from omrat_framework._scenario.gis import (
    Sizes,
    StructureSource,
    add_layer,
    extras,
    footprint,
    identity,
)
from omrat_framework.reading._cells import Columns, Row
from omrat_framework.reading._source import Source, list_layers, read_layer

__all__ = [
    "Columns",
    "Row",
    "Sizes",
    "Source",
    "StructureSource",
    "add_layer",
    "extras",
    "footprint",
    "identity",
    "list_layers",
    "read_layer",
]
