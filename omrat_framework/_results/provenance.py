"""What a result was made from."""

import glob
import hashlib
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import importlib_metadata

from omrat_framework._contract.registry import Plugins


class Assumption(NamedTuple):
    section: str
    name: str
    value: Any
    unit: str
    help: str
    set_in: str  # a file's name or "--set"; empty for a default
    source: str  # of the defaults


class Change(NamedTuple):
    """A setting of a method. `replaced_in` names the file or argument that overrides it, if any."""

    key: str
    value: Any
    replaced_in: str


class MethodUsed(NamedTuple):
    name: str
    source: str
    help: str
    changes: tuple[Change, ...]


def file_hashes(paths: Iterable[Path]) -> dict[str, str]:
    hashes = {}
    for path in (each for named in paths for each in _with_companions(named)):
        if path.is_file():
            with path.open("rb") as file:
                hashes[path.as_posix()] = (
                    f"sha256:{hashlib.file_digest(file, 'sha256').hexdigest()}"
                )
    return hashes


def _with_companions(path: Path) -> list[Path]:
    """A shapefile, a grid or a sea chart is more than the one file that is named."""
    if path.is_dir():
        return sorted(path.rglob("*"))
    endings = {".shp": ("dbf", "prj"), ".asc": ("prj",), ".000": ("[0-9][0-9][0-9]",)}
    patterns = (f"{glob.escape(path.stem)}.{end}" for end in endings.get(path.suffix.lower(), ()))
    return [path, *sorted(found for pattern in patterns for found in path.parent.glob(pattern))]


def software(plugins: Plugins) -> dict[str, object]:
    libraries = {name: sys.modules[name].__version__ for name in ("numpy", "shapely", "pyproj")}
    version = next((x.version for x in plugins.origins if x.built_in), None)
    return {
        "version": version or importlib_metadata.version("omrat-framework"),
        "plugins": {
            x.plugin: {"distribution": x.distribution, "version": x.version}
            for x in plugins.origins
        },
        "libraries": {"python": sys.version.split()[0], **libraries},
    }
