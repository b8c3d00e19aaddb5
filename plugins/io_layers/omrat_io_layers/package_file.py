"""Which GeoPackages we wrote, and what their users have added to them."""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path

from omrat_framework import InputError, gis, warn
from omrat_io_layers.columns import TABLES

# Version 2 added area traffic. A file without any is written as version 1, for older releases.
VERSION = 2
METADATA = "omrat_metadata"
STYLES = "layer_styles"
CORE_LAYERS = ("legs", *TABLES, "depths", "structures")  # in the order that they are written

Layout = Mapping[str, Sequence[str]]
"""The columns of each layer and table."""


def wrote(path: Path) -> bool:
    """Whether a file is a scenario that this release, or an earlier one, wrote."""
    try:
        with closing(_opened(path)) as database:
            return float(_metadata(database)["format_version"]) <= VERSION
    except (sqlite3.Error, KeyError, TypeError, ValueError):
        return False


def keep_additions(existing: Path, path: Path, new: Layout) -> None:
    """Start the file `path` with all that the user added to `existing`, and nothing else."""
    try:
        with closing(_opened(existing)) as old, closing(sqlite3.connect(path)) as copy:
            present, ours = _layout(old), _written_by_us(old)
            _refuse_losses(existing, present, ours, {x.lower(): new[x] for x in new})
            old.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
            for name in present:
                if name.lower() in ours:
                    _drop(copy, name)
            copy.commit()
            copy.execute("VACUUM")
    except sqlite3.Error as error:
        raise InputError(
            f"what it holds cannot be kept: {error}",
            "Close any program that has it open, or write to another name.",
            file=existing,
        ) from None
    for name in present:
        if name.lower() not in (*ours, STYLES):
            warn("Layers that were added to the file were kept, and are part of the scenario", name)


def _refuse_losses(path: Path, present: Layout, ours: Layout, new: Layout) -> None:
    for name, columns in present.items():
        key = name.lower()
        if key in new and key not in ours:
            raise InputError(
                f"the layer {name!r} that was added to it would be replaced",
                "Rename that layer, or write to another name.",
                file=path,
            )
        known = {*ours.get(key, columns), *new.get(key, ()), "fid", "geom"}
        if added := [column for column in columns if column not in known]:
            raise InputError(
                f"the column {added[0]!r} that was added to its layer {name!r} would be lost",
                "Delete that column, or write to another name.",
                file=path,
            )


def _opened(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)


def _metadata(database: sqlite3.Connection) -> dict[str, str]:
    return dict(database.execute(f"SELECT key, value FROM {METADATA}"))


def _layout(database: sqlite3.Connection) -> Layout:
    """The layers and tables, in the order that they were made."""
    names = database.execute("SELECT table_name FROM gpkg_contents ORDER BY rowid").fetchall()
    columns = "SELECT name FROM pragma_table_info(?)"
    return {name: [x for (x,) in database.execute(columns, [name])] for (name,) in names}


def _written_by_us(database: sqlite3.Connection) -> Layout:
    """By lower-case name."""
    with suppress(KeyError, TypeError, ValueError, AttributeError):
        return {k.lower(): v for k, v in json.loads(_metadata(database)["written"]).items()}
    # The first release kept no list. It wrote the core layers first and the metadata last.
    present = {name.lower(): columns for name, columns in _layout(database).items()}
    names = list(present)
    if tuple(names[: len(CORE_LAYERS)]) == CORE_LAYERS and METADATA in names:
        ours = names[: names.index(METADATA) + 1]
    else:
        ours = [name for name in names if name in (*CORE_LAYERS, gis.COVERAGE, METADATA)]
    return {name: present[name] for name in ours}


def _drop(database: sqlite3.Connection, layer: str) -> None:
    """Remove a layer, its spatial index and its entries in the GeoPackage's own tables."""
    tables = [x for (x,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    for table in (layer, f"rtree_{layer}_geom"):
        database.execute('DROP TABLE IF EXISTS "{}"'.format(table.replace('"', '""')))
    for register in (
        "gpkg_metadata_reference",
        "gpkg_data_columns",
        "gpkg_extensions",
        "gpkg_ogr_contents",
        "gpkg_geometry_columns",
        "gpkg_contents",
    ):
        if register in tables:
            database.execute(f"DELETE FROM {register} WHERE table_name = ? COLLATE NOCASE", [layer])
