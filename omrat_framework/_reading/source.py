"""A table or a vector layer, as a study names it."""

import json
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError, located, suggest
from omrat_framework._base.node import folded
from omrat_framework._base.notices import warn
from omrat_framework._base.options import option
from omrat_framework._reading.cells import Columns, Decimal, Row, guessed, match_columns
from omrat_framework._reading.table import MAX_ROWS, SPREADSHEETS, read_table
from omrat_framework._reading.text import read_json, read_text
from omrat_framework._reading.wkt import parse_area

_TABLES = (".csv", ".tsv", ".txt", *SPREADSHEETS)
_XML = (".gml", ".kml", ".gpx", ".xml")
_PLACES: Columns = {
    "wkt": ("geometry", "geom"),
    "x": ("easting",),
    "y": ("northing",),
    "lon": ("long", "longitude"),
    "lat": ("latitude",),
}


class Layer(NamedTuple):
    crs: str
    rows: list[Row]
    geometries: list[BaseGeometry]


@attrs.frozen
class Source:
    """Options that name a file of rows. A study may give just the path in their place."""

    path: Path = option(help="The file: CSV, xlsx, or any vector format that GDAL reads.")
    layer: str | None = option(None, help="The layer or sheet, if the file has several.")
    columns: Mapping[str, str] = option({}, help="The file's own name for each column.")
    crs: str | None = option(None, help="The CRS, if the file has none or the wrong one.")
    swap_axes: bool = option(False, help="The file has latitude, or northing, first.")
    decimal: Decimal = option("auto", help="The decimal mark of numbers written as text.")

    def table(self, columns: Columns, required: Sequence[str] = (), usual: str = "") -> list[Row]:
        """The rows. `usual` is the layer to take from a file with several, if none is named."""
        if self.path.suffix.lower() in _TABLES:
            return read_table(
                self.path,
                columns,
                required,
                renamed=self.columns,
                sheet=self.layer,
                decimal=self.decimal,
            )
        return self._gdal(columns, required, usual).rows

    def features(self, columns: Columns, required: Sequence[str] = (), usual: str = "") -> Layer:
        """The rows with their flat geometries. A table needs a column wkt, or x and y."""
        if self.path.suffix.lower() in _TABLES:
            rows = self.table({**columns, **_PLACES}, required)
            degrees = all(row.get("wkt").blank and not row.get("lon").blank for row in rows)
            layer = Layer("EPSG:4326" if degrees else "", rows, [_geometry(row) for row in rows])
        else:
            layer = self._gdal(columns, required, usual)
        crs = self.crs or layer.crs
        if not crs and layer.rows:
            raise InputError(
                "the file does not say its CRS",
                'Set crs for this file, such as crs = "EPSG:4326" for longitude and latitude.',
                file=self.path,
            )
        rows, geometries = [], []
        for row, geometry in zip(layer.rows, layer.geometries, strict=True):
            if geometry is None or geometry.is_empty:
                warn("Features with no geometry were left out", f"{self.path.name} {row.place}")
            else:
                rows.append(row)
                geometries.append(geometry)
        if not rows and not self.layer:
            warn("Layers with no features add nothing", self.path.name)
        if self.swap_axes:
            geometries = list(
                shapely.transform(np.array(geometries, object), lambda xy: xy[:, ::-1])
            )
        return Layer(crs, rows, geometries)

    def _gdal(self, columns: Columns, required: Sequence[str], usual: str) -> Layer:
        with located(self.path):
            opened = _opened(self.path)
            crs, values, geometries = read_layer(opened, _layer_name(opened, self.layer, usual))
            if isinstance(opened, bytes):
                _check_all_read(json.loads(opened), geometries)
            names = match_columns(
                list(values), columns, self.columns, required if geometries else ()
            )
        cells = zip(*values.values(), strict=True) if values else [()] * len(geometries)
        rows = [
            Row(
                dict(zip(names, row, strict=True)), self.path, f"feature {number}", self.path.parent
            )
            for number, row in enumerate(cells, 1)
        ]
        loose = guessed(list(values), names, self.columns)
        for row in rows:
            row.decimal, row._guessed = self.decimal, loose
        return Layer(crs, rows, geometries)


def _geometry(row: Row) -> BaseGeometry:
    if not row.get("wkt").blank:
        with located(row.file, row["wkt"].place):
            return parse_area(row["wkt"].text())
    if not row.get("lon").blank:
        return shapely.Point(row["lon"].number(), row["lat"].number())
    if row.get("x").blank:
        raise row.error("there is no geometry", "Give a column wkt, or lon and lat, or x and y.")
    return shapely.Point(row["x"].number(), row["y"].number())


def _check_all_read(document: Any, geometries: list[Any]) -> None:
    """GDAL passes over a GeoJSON feature that it does not understand."""
    features = document.get("features") if isinstance(document, dict) else None
    if isinstance(features, list):
        given = sum(isinstance(x, dict) and x.get("geometry") is not None for x in features)
        if lost := max(given - sum(x is not None for x in geometries), 0):
            raise InputError(
                f"{lost} of its {given} features are not valid GeoJSON",
                'Check that each has "type": "Feature", a known type of geometry, and numbers.',
            )


def _opened(path: Path) -> Path | bytes:
    """What to hand to GDAL, which knows neither UTF-16 nor code pages in JSON."""
    if not path.exists():
        raise InputError("there is no such file", "Check the path.")
    if path.suffix.lower() in (".json", ".geojson"):
        return json.dumps(read_json(path).value).encode()
    if path.suffix.lower() in _XML and "<!ENTITY" in read_text(path):
        raise InputError(
            "it declares XML entities, which are never expanded", "Remove the DOCTYPE."
        )
    return path


def list_layers(source: Path | bytes) -> list[str]:
    """The names of the layers and tables in a file that GDAL reads."""
    import pyogrio

    with _gdal_errors():
        return [str(name) for name, _ in pyogrio.list_layers(source)]


def has_geometry(path: Path, layer: str) -> bool:
    """Whether a layer of a file has geometry, or is a plain table."""
    import pyogrio

    with _gdal_errors():
        return dict(pyogrio.list_layers(path).tolist())[layer] is not None


def _layer_name(source: Path | bytes, name: str | None, usual: str) -> str | int:
    if isinstance(source, bytes):
        return 0
    names = [x for x in list_layers(source) if x != "layer_styles"]
    found = [x for x in names if folded(x) == folded(name or usual)]
    if found or (name is None and len(names) == 1):
        return (found or names)[0]
    problem = f"there is no layer {name!r}" if name else f"it has {len(names)} layers"
    raise InputError(problem, f"Name one in layer. {suggest(name or usual, names)}")


def read_layer(
    source: Path | bytes, layer: str | int
) -> tuple[str, dict[str, list[Any]], list[Any]]:
    """A layer's CRS, its columns with None for what is missing, and its flat geometries."""
    import pyogrio.raw

    with _gdal_errors():
        meta, ids, wkb, arrays = pyogrio.raw.read(
            source,
            layer=layer,
            force_2d=True,
            return_fids=True,
            datetime_as_string=True,
        )
        geometries = [None] * len(ids) if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")
    if len(ids) > MAX_ROWS:
        raise InputError(
            f"it has over the limit of {MAX_ROWS:,} features", "Clip it to the waterway."
        )
    values = {}
    for name, kind, array in zip(meta["fields"], meta["dtypes"], arrays, strict=True):
        # A column of integers or flags comes as floats if it has a gap.
        whole = {"i": int, "b": bool}.get(str(kind)[0]) if array.dtype.kind == "f" else None
        values[str(name)] = [_plain(cell, whole) for cell in array.tolist()]
    crs = meta["crs"] or ""
    return "" if "Undefined" in crs[:60] else crs, values, list(geometries)


def _plain(cell: Any, whole: type | None) -> Any:
    if isinstance(cell, float):
        return None if math.isnan(cell) else (whole or float)(cell)
    return cell.tolist() if isinstance(cell, np.ndarray) else cell


@contextmanager
def _gdal_errors() -> Iterator[None]:
    import pyogrio.errors

    failures = (
        pyogrio.errors.DataSourceError,
        pyogrio.errors.DataLayerError,
        shapely.errors.ShapelyError,
        UnicodeError,
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except failures as error:
            reason = str(error).split(";")[0][:200]
            raise InputError(
                f"GDAL cannot read it: {reason}", "Save it again from QGIS, as a GeoPackage."
            ) from None
    for warning in caught:
        if issubclass(warning.category, RuntimeWarning):
            warn("GDAL had remarks on the input", str(warning.message)[:200])
