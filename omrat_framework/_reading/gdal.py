"""Layers of the vector files that GDAL reads."""

import json
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from omrat_framework._base.errors import InputError
from omrat_framework._base.notices import warn
from omrat_framework._reading.sheets import MAX_ROWS
from omrat_framework._reading.text import read_json, read_text

_XML = (".gml", ".kml", ".gpx", ".xml")


class Records(NamedTuple):
    """A layer before its columns are matched. `places` name the rows in messages."""

    crs: str
    columns: dict[str, list[Any]]
    geometries: list[Any]
    places: list[str]

    def take(self, indices: list[int]) -> "Records":
        def taken(values: list[Any]) -> list[Any]:
            return [values[index] for index in indices]

        columns = {name: taken(values) for name, values in self.columns.items()}
        return Records(self.crs, columns, taken(self.geometries), taken(self.places))

    def flat(self) -> "Records":
        if not shapely.has_z(shapes := np.array(self.geometries, object)).any():
            return self
        return self._replace(geometries=list(shapely.force_2d(shapes)))

    def with_z(self) -> "Records":
        """With the height of each point and each level line as a column z, if there is none."""
        parts, owner = shapely.get_parts(np.array(self.geometries, object), return_index=True)
        points, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
        heights, drawn = np.full(len(parts), np.nan), points[:, 2]
        heights[part] = drawn
        level = (heights[part] == drawn).all() and (shapely.get_dimensions(parts) < 2).all()
        if not (level and drawn.any()) or "z" in map(str.lower, self.columns):
            return self
        split = self.take(owner.tolist())
        return split._replace(
            columns=split.columns | {"z": heights.tolist()}, geometries=list(parts)
        )


def opened(path: Path) -> Path | bytes:
    """What to hand to GDAL, which knows neither UTF-16 nor code pages in JSON."""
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


def read_layer(
    source: Path | bytes, layer: str | int
) -> tuple[str, dict[str, list[Any]], list[Any]]:
    """A layer's CRS, its columns with None for what is missing, and its flat geometries."""
    return read_records(source, layer).flat()[:3]


def read_records(source: Path | bytes, layer: str | int, title: str = "") -> Records:
    """`title` names the layer in messages, for a file that has several."""
    import pyogrio.raw

    with _gdal_errors():
        meta, ids, wkb, arrays = pyogrio.raw.read(
            source,
            layer=layer,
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
    if isinstance(source, bytes):
        _check_all_read(json.loads(source), list(geometries))
    # QGIS shows the features of a GeoPackage by their ids, which skip those that were deleted.
    by_id = isinstance(source, Path) and source.suffix.lower() == ".gpkg"
    numbers = ids.tolist() if by_id else range(1, len(ids) + 1)
    places = [f"{title}{', ' if title else ''}feature {number}" for number in numbers]
    return Records("" if "Undefined" in crs[:60] else crs, values, list(geometries), places)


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
