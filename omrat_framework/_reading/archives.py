"""The file that is meant, in a zip or a folder."""

import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from omrat_framework._base.errors import InputError, suggest
from omrat_framework._base.node import folded
from omrat_framework._reading.table import TABLES
from omrat_framework._reading.text import read_text

MAX_UNPACKED = 2_000_000_000  # bytes
_VECTORS = (
    ".shp", ".gpkg", ".geojson", ".gdb", ".fgb", ".tab", ".mif", ".gml", ".kml", ".kmz", ".gpx",
    ".dxf", ".rtz", ".sqlite",
)  # fmt: skip
_SIDE_FILES = (".json", ".dbf", ".txt")  # data, unless they lie beside something likelier


@contextmanager
def unpacked(
    path: Path, layer: str | None, usual: str, placed: bool
) -> Iterator[tuple[Path, str | None]]:
    """The file to read, and the layer to take from it. `placed` prefers files with geometry."""
    if not path.exists():
        raise InputError("there is no such file", "Check the path.")
    if path.is_dir() and path.suffix.lower() != ".gdb":
        yield _member(path, layer, usual, placed)
    elif path.suffix.lower() in (".kml", ".gpx") and _in_a_code_page(path):
        with tempfile.TemporaryDirectory() as folder:  # GDAL knows few of them
            text = re.sub(r"<\?xml[^>]*>", "", read_text(path), count=1)
            (copy := Path(folder, path.name)).write_text(text, encoding="utf-8")
            with _renamed(str(copy), path):
                yield copy, layer
    elif path.suffix.lower() not in (".zip", ".rtzp"):
        yield path, layer
    else:
        with tempfile.TemporaryDirectory() as folder:
            _extract(path, folder)
            with _renamed(folder, path):
                yield _member(Path(folder), layer, usual, placed)


@contextmanager
def _renamed(copy: str, path: Path) -> Iterator[None]:
    """Errors inside name the user's file, and not our scratch copy."""
    try:
        yield
    except InputError as error:
        error.file = error.file.replace(copy, str(path))
        error.problem = error.problem.replace(copy, str(path))
        raise


def _in_a_code_page(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!utf-8)""", file.read(200), re.I))


def _extract(path: Path, folder: str) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(
                    f"it unpacks to over the limit of {MAX_UNPACKED / 1e9:g} GB",
                    "Unpack it, and clip the layer to the waterway.",
                )
            for member in archive.infolist():
                member.filename = member.filename.replace("\\", "/")  # as old Windows tools zip
                archive.extract(member, folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise InputError(
            f"it cannot be unpacked: {str(error)[:200]}", "Unpack it, and name the file inside."
        ) from None


def _member(folder: Path, layer: str | None, usual: str, placed: bool) -> tuple[Path, str | None]:
    everything = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    files = {
        name: path
        for name, path in everything.items()
        if not path.name.startswith((".", "~$")) and "__MACOSX" not in name
    }
    tables = tuple(suffix for suffix in TABLES if suffix not in _SIDE_FILES)
    groups = [
        {name: path for name, path in files.items() if path.suffix.lower() in suffixes}
        for suffixes in (*((_VECTORS, tables) if placed else (tables, _VECTORS)), _SIDE_FILES)
    ]
    likeliest = next((group for group in groups if group), None)
    if likeliest is None:
        others = ", ".join(name for name, path in files.items() if path.is_file())[:200]
        raise InputError(
            "it holds no layer and no table",
            f"To read a grid or a zip that is in it, unpack it and name that. It has: {others}."
            if others
            else "Name a file that does.",
        )
    wanted = folded(layer or usual)
    for group in groups:
        named = [
            path
            for name, path in group.items()
            if wanted in map(folded, (name, name.rpartition(".")[0], path.name, path.stem))
        ]
        if len(named) == 1:
            return named[0], None
    if len(likeliest) == 1:
        return next(iter(likeliest.values())), layer
    problem = f"there is no one layer {layer!r}" if layer else f"it has {len(likeliest)} layers"
    raise InputError(problem, f"Name one in layer. {suggest(layer or usual, likeliest)}")
