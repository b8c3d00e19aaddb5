"""Which GeoPackages we wrote, and what their users have added to them."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

from omrat_framework import InputError, gis, warn
from omrat_io_layers.columns import TABLES

# Version 2 added area traffic. A file without any is written as version 1, for older releases.
VERSION = 2
METADATA = "omrat_metadata"
STYLES = "layer_styles"
CORE_LAYERS = ("legs", *TABLES, "depths", "structures")  # in the order that they are written


def wrote(path: Path) -> bool:
    """Whether a file is a scenario that this release, or an earlier one, wrote."""
    try:
        with closing(_opened(path)) as database:
            return float(_metadata(database)["format_version"]) <= VERSION
    except (sqlite3.Error, KeyError, TypeError, ValueError):
        return False


def seal(path: Path, layers: Iterable[str]) -> None:
    """Note what we wrote in each of these layers, so that later changes can be told from it."""
    with closing(sqlite3.connect(path)) as database, database:
        written = json.dumps({name: _digest(database, name) for name in layers})
        database.execute(f"UPDATE {METADATA} SET value = ? WHERE key = 'written'", [written])


def keep_additions(existing: Path, path: Path, layers: Iterable[str]) -> None:
    """Start the file `path` with what the user added to `existing`, leaving room for `layers`."""
    try:
        with closing(_opened(existing)) as old, closing(sqlite3.connect(path)) as copy:
            ours, new = _unchanged(old), {name.lower() for name in layers}
            present = list(_changed_at(old))
            for name in present:
                if not ours.get(name.lower(), name.lower() not in new):
                    raise InputError(
                        f"its layer {name!r} has been edited or added since the file was written, "
                        "and would be replaced",
                        "Write to another name, or delete the file if you do not need that work.",
                        file=existing,
                    )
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


def _opened(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)


def _metadata(database: sqlite3.Connection) -> dict[str, str]:
    return dict(database.execute(f"SELECT key, value FROM {METADATA}"))


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


def _changed_at(database: sqlite3.Connection) -> dict[str, str]:
    """When each layer and table was last changed, in the order that they were made."""
    return dict(
        database.execute("SELECT table_name, last_change FROM gpkg_contents ORDER BY rowid")
    )


def _digest(database: sqlite3.Connection, layer: str) -> str:
    only = "WHERE key != 'written'" if layer == METADATA else ""
    rows = database.execute(f"SELECT * FROM {_quoted(layer)} {only} ORDER BY rowid")
    digest = hashlib.sha256(repr([column[0] for column in rows.description]).encode())
    for row in rows:
        for cell in row:
            digest.update(cell if isinstance(cell, bytes) else f"{cell!a},".encode())
    return digest.hexdigest()


def _unchanged(database: sqlite3.Connection) -> dict[str, bool]:
    """For each layer that we wrote, by its lower-case name, whether it is still as we left it."""
    times = {name.lower(): time for name, time in _changed_at(database).items()}
    with suppress(KeyError, TypeError, ValueError, AttributeError):
        written = json.loads(_metadata(database)["written"]).items()
        return {x.lower(): _digest(database, x) == was for x, was in written if x.lower() in times}
    # The first release kept no notes. It wrote the core layers first and the metadata last.
    names = list(times)
    ours = names[: names.index(METADATA) + 1] if METADATA in names else []
    core = [name for name in CORE_LAYERS if name in ours]
    if len(core) < len(TABLES) or ours[: len(core)] != core:  # a copy, in another order
        ours = [name for name in names if name in (*CORE_LAYERS, gis.COVERAGE, METADATA)]
    return {name: times[name] <= times.get(METADATA, "") for name in ours}


def _drop(database: sqlite3.Connection, layer: str) -> None:
    """Remove a layer, its spatial index and its entries in the GeoPackage's own tables."""
    tables = [x for (x,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    for table in (layer, f"rtree_{layer}_geom"):
        database.execute(f"DROP TABLE IF EXISTS {_quoted(table)}")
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
