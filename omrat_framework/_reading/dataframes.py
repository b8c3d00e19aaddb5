"""DataFrames and GeoDataFrames in the place of files."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import shapely

from omrat_framework._base.errors import InputError
from omrat_framework._reading.gdal import Records
from omrat_framework._reading.sheets import MAX_ROWS, too_long

_frames: ContextVar[Mapping[str, Any]] = ContextVar("frames")


@contextmanager
def held(options: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The options with a file name for each DataFrame, which a `Source` can read while inside."""
    frames: dict[str, Any] = {}
    pandas = sys.modules.get("pandas")

    def named(value: Any, name: str) -> Any:
        if pandas is not None and isinstance(value, pandas.DataFrame):
            name = "".join(x if x.isalnum() or x in "_ " else " " for x in name)
            while (file := f"the DataFrame {name}".strip()) in frames:
                name += "_"
            frames[file] = value
            return file
        if isinstance(value, Mapping):
            return {k: named(x, name if k == "path" else f"{name} {k}") for k, x in value.items()}
        if isinstance(value, list | tuple):
            return [named(x, f"{name} {number}") for number, x in enumerate(value, 1)]
        return value

    renamed = {key: named(value, key) for key, value in options.items()}
    token = _frames.set(frames)
    try:
        yield renamed
    finally:
        _frames.reset(token)


def held_records(path: Path) -> Records | None:
    """The DataFrame that `path` stands for, if it stands for one."""
    frames: Mapping[str, Any] = _frames.get({})
    if (frame := frames.get(str(path))) is None:
        return None
    if len(frame) > MAX_ROWS:
        raise too_long()
    places = [f"row {label}" for label in frame.index]
    if levels := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(levels)
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"there are two columns {twice!r}", "Rename or drop one.")
    crs, geometries = "", [None] * len(frame)
    if getattr(frame, "active_geometry_name", None) in frame.columns:
        crs = frame.crs.to_string() if frame.crs else ""
        geometries = list(shapely.force_2d(frame.geometry.to_numpy()))
        frame = frame.drop(columns=frame.active_geometry_name)
    columns = {
        str(name): [
            None if gap else x for x, gap in zip(column.tolist(), column.isna(), strict=True)
        ]
        for name, column in frame.items()
    }
    return Records(crs, columns, geometries, places)
