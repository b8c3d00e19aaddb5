"""A table or a vector layer, as a study names it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import attrs
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError, located
from omrat_framework._base.notices import warn
from omrat_framework._base.options import option
from omrat_framework._reading.archives import unpacked
from omrat_framework._reading.cells import Columns, Decimal, Header, Row, match_columns
from omrat_framework._reading.dataframes import held_records
from omrat_framework._reading.edges import as_drawn
from omrat_framework._reading.gdal import Records
from omrat_framework._reading.places import PLACES, axis_of, read_places
from omrat_framework._reading.table import TABLES, read_table
from omrat_framework._reading.vectors import read_vector


class Layer(NamedTuple):
    crs: str
    rows: list[Row]
    geometries: list[BaseGeometry]


@attrs.frozen
class Source:
    """Options that name a file of rows. A study may give just the path in their place."""

    path: Path = option(help="The file: CSV, a spreadsheet, a vector format of GDAL, or a zip.")
    layer: str | None = option(
        None, help="The layer or sheet, if the file has several; * is a wildcard."
    )
    columns: Mapping[str, str] = option({}, help="The file's own name for each column.")
    crs: str | None = option(None, help="The CRS, if the file has none or the wrong one.")
    swap_axes: bool = option(False, help="The file has latitude, or northing, first.")
    decimal: Decimal = option("auto", help="The decimal mark of numbers written as text.")
    edges: Literal["drawn", "straight"] = option(
        "drawn",
        help="Long edges in longitude and latitude run as drawn, or straight in the working CRS.",
    )

    def table(self, columns: Columns, required: Sequence[str] = (), usual: str = "") -> list[Row]:
        """The rows. `usual` is the layer to take from a file with several, if none is named."""
        return self._read(columns, required, usual, placed=False).rows

    def features(self, columns: Columns, required: Sequence[str] = (), usual: str = "") -> Layer:
        """The rows with their flat geometries. A table needs a column wkt, or coordinates."""
        layer = self._read(columns, required, usual, placed=True)
        crs = self.crs or layer.crs
        if not crs and layer.rows:
            raise InputError(
                "the file does not say its CRS",
                'Set crs for this file, such as crs = "EPSG:4326" for longitude and latitude.',
                file=self.path,
            )
        shapes = np.array(layer.geometries, object)
        lacking = shapely.is_missing(shapes) | shapely.is_empty(shapes)
        for index in np.flatnonzero(lacking):
            place = f"{self.path.name} {layer.rows[index].place}"
            warn("Features with no geometry were left out", place)
        rows, shapes = [layer.rows[index] for index in np.flatnonzero(~lacking)], shapes[~lacking]
        if not rows and not self.layer:
            warn("Layers with no features add nothing", self.path.name)
        if self.swap_axes:
            shapes = shapely.transform(shapes, lambda xy: xy[:, ::-1])
        with located(self.path):
            return Layer(
                crs, rows, as_drawn(shapes, crs) if self.edges == "drawn" else list(shapes)
            )

    def _read(self, columns: Columns, required: Sequence[str], usual: str, placed: bool) -> Layer:
        """With `placed`, rows that have no geometry get it from their columns."""
        with_places = {**columns, **PLACES} if placed else columns
        with located(self.path):
            if (records := held_records(self.path)) is None:
                with unpacked(self.path, self.layer, usual, placed) as (path, layer):
                    if path.suffix.lower() in TABLES:
                        rows = read_table(
                            path,
                            with_places,
                            required,
                            renamed=self.columns,
                            sheet=layer,
                            decimal=self.decimal,
                        )
                        for row in rows:
                            row.file = str(self.path)
                        return self._placed(rows) if placed else Layer("", rows, [])
                    records = read_vector(path, layer, usual)
            if any("z" in aliases for aliases in columns.values()):
                records = records.with_z()
            records = records.flat()
            if placed and not any(x is not None for x in records.geometries):
                mapped = PLACES.keys() & self.columns.keys()
                if mapped or any(map(axis_of, records.columns)):
                    return self._placed(self._rows(records, with_places, required))
                if records.places and not records.crs:
                    raise InputError(
                        "it is a table with no geometry",
                        "Give it a column wkt, or lon and lat, or x and y.",
                    )
            return Layer(records.crs, self._rows(records, columns, required), records.geometries)

    def _placed(self, rows: list[Row]) -> Layer:
        crs, geometries = read_places(rows, self.crs, self.columns)
        return Layer(crs, rows, geometries)

    def _rows(self, records: Records, columns: Columns, required: Sequence[str]) -> list[Row]:
        header, values = list(records.columns), records.columns.values()
        names = match_columns(header, columns, self.columns, required if records.places else ())
        cells = zip(*values, strict=True) if values else [()] * len(records.places)
        rows = [
            Row(dict(zip(names, own, strict=True)), self.path, place, self.path.parent)
            for own, place in zip(cells, records.places, strict=True)
        ]
        top = Header.of(header, names, self.columns)
        for row in rows:
            row.decimal, row._header = self.decimal, top
        return rows
