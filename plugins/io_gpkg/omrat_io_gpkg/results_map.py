"""results.gpkg."""

from pathlib import Path

from omrat_framework import InputError, Results
from omrat_framework.gis import list_layers, write_layer
from omrat_io_gpkg import styles

GEOMETRY_TYPES = {
    "legs": "LineString",
    "waypoints": "Point",
    "obstacles": "MultiPolygon",
    "stretches": "LineString",
}


def write_map(results: Results, path: Path) -> None:
    tables = {**results.layers, **{f"detail_{name}": x for name, x in results.details.items()}}
    for name, table in tables.items():
        columns = table.to_dict()
        if "geometry" in columns:
            geometry = results.scenario.frame.for_maps(columns.pop("geometry"))
            write_layer(path, name, columns, geometry, GEOMETRY_TYPES.get(name))
        else:
            write_layer(path, name, columns)
    drawn = {name: styles.graded(name, tables[name]["accidents"]) for name in GEOMETRY_TYPES}
    if "areas" in tables:
        drawn["areas"] = styles.graded("areas", tables["areas"]["accidents"])
    write_layer(path, "layer_styles", styles.table(drawn | {"obstacles": styles.chart()}))


def holds_only_results(path: Path) -> bool:
    """QGIS changes a GeoPackage just by opening it, so its checksum says little."""
    try:
        names = {name for name in list_layers(path) if not name.startswith("detail_")}
    except InputError:
        return False
    needed = {*GEOMETRY_TYPES, "layer_styles"}
    return needed <= names <= {*needed, "features", "areas"}
