"""Writing layers of a GeoPackage."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

_INDEXED = 5000  # features; fewer are drawn as fast without a spatial index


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
