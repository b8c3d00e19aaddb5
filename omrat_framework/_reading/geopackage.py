"""Writing layers of a GeoPackage."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

_INDEXED = 5000  # features; fewer are drawn as fast without a spatial index
_KEY = '"fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL'
_TYPES = {"float64": "REAL", "int64": "INTEGER", "object": "TEXT"}


def write_layer(
    path: Path,
    name: str,
    columns: Mapping[str, Any],
    geometry: ArrayLike | None = None,
    geometry_type: str | None = None,
) -> None:
    """Add a WGS84 layer, or without geometry a plain table.

    Text columns are arrays of objects, and masked arrays give gaps.
    """
    if geometry is None and _added_directly(path, name, columns):
        return
    import pyogrio.errors
    import pyogrio.raw

    if geometry is not None and geometry_type is None:
        types = {each.geom_type for each in np.asarray(geometry, object)}
        geometry_type = types.pop() if len(types) == 1 else "Unknown"
    features = 0 if geometry is None else np.size(geometry)
    # The file is a scratch copy until it is complete, so it needs no journal and no syncing.
    quick = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}
    before = {key: pyogrio.get_gdal_config_option(key) for key in quick}
    pyogrio.set_gdal_config_options(quick)
    try:
        pyogrio.raw.write(
            path,
            None if geometry is None else shapely.to_wkb(np.asarray(geometry, object)),
            [np.asarray(values) for values in columns.values()],
            list(columns),
            layer=name,
            driver="GPKG",
            geometry_type=geometry_type,
            crs=None if geometry is None else "EPSG:4326",
            field_mask=[x.mask if np.ma.is_masked(x) else None for x in columns.values()],
            promote_to_multi=bool(geometry_type and geometry_type.startswith("Multi")),
            # The newest version draws a warning from the GDAL in long-term releases of QGIS.
            dataset_options={"VERSION": "1.2"},
            layer_options={"SPATIAL_INDEX": "YES" if features > _INDEXED else "NO"},
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.FeatureError) as error:
        raise OSError(str(error)) from error
    finally:
        pyogrio.set_gdal_config_options(before)


def _added_directly(path: Path, name: str, columns: Mapping[str, Any]) -> bool:
    """GDAL takes longer to open the file than SQLite does to write a small table of plain values.

    Anything else, such as odd names or a table that is already there, is left to GDAL.
    """
    arrays = {key: np.asanyarray(values) for key, values in columns.items()}
    plain = all(
        x.dtype.name in _TYPES and (x.dtype != object or set(map(type, x)) <= {str})
        for x in arrays.values()
    )
    named = all(x.isidentifier() and x.isascii() for x in (name, *arrays))
    if not (arrays and plain and named and Path(path).is_file()):
        return False
    fields = ", ".join(f'"{key}" {_TYPES[x.dtype.name]}' for key, x in arrays.items())
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY; BEGIN")
            database.execute(f'CREATE TABLE "{name}" ({_KEY}, {fields})')
            database.executemany(
                f'INSERT INTO "{name}" VALUES (NULL{", ?" * len(arrays)})',
                zip(*(x.tolist() for x in arrays.values()), strict=True),
            )
            database.execute(
                "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
                "VALUES (?, 'attributes', ?, 0)",
                (name, name),
            )
    except sqlite3.Error:
        return False
    return True
