"""Scenarios as plain layers and tables: in loose files, or together in one GeoPackage."""

from collections.abc import Iterator

from omrat_framework import Format, Step, hookimpl
from omrat_io_layers import depths, loose, package_file, package_in, package_out


@hookimpl
def omrat_formats() -> Iterator[Format]:
    yield Format(
        "layers",
        help="Loose GIS layers and tables, named in the study.",
        options=loose.Files,
        read=loose.read,
    )
    yield Format(
        "gpkg",
        help="The native scenario format.",
        suffixes=(".gpkg",),
        options=loose.Files,
        read=package_in.read,
        write=package_out.write,
        wrote=package_file.wrote,
        holds_steps=True,
    )


@hookimpl
def omrat_steps() -> Iterator[Step]:
    yield Step(
        "add_depths",
        help="Add depths from layers, grids or sea charts.",
        options=depths.Charts,
        apply=depths.add_depths,
    )
