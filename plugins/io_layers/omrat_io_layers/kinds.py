"""What kind of chart a file is, where its name does not tell."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path

from omrat_framework import InputError

_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".webp", ".kap", ".pdf")
_POINTS = (".asc", ".dat", ".pts")  # soundings, unless they begin as a grid does
_TABLES = (".txt", ".csv")  # soundings, if they have no headings
_GRID = re.compile(r"(?im)^\W*ncols\s")
_NUMBERS = re.compile(r"[\s\"]*([-+]?[\d.]+(e[-+]?\d+)?([\s,;\"]+|$)){3,9}", re.IGNORECASE)


def usual_name(path: Path) -> str:
    """A name with the suffix that such a file usually has."""
    suffix = path.suffix.lower()
    if suffix in _PICTURES:
        raise InputError(
            "it is a picture, and holds no depths",
            "Fetch the S-57 cells or the grid of numbers that it was drawn from.",
            file=path,
        )
    if re.fullmatch(r"\.\d{3}", suffix) or _holds_cells(path):
        return ".000"
    if suffix in (*_POINTS, *_TABLES):
        with suppress(OSError), path.open("rb") as file:
            start = re.sub(rb"[^\t-~]", b"", file.read(1000)).decode().strip()
            if _GRID.search(start):
                return ".asc"
            if suffix in _POINTS or _NUMBERS.fullmatch(re.split(r"[\r\n]", start)[0]):
                return ".xyz"
    return path.name.lower()


def _holds_cells(path: Path) -> bool:
    """Whether this is a folder or a zip with S-57 cells in it."""
    if path.is_dir():
        return any(x.suffix == ".000" or _holds_cells(x) for x in path.rglob("*") if x.is_file())
    if path.suffix.lower() == ".zip":
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return any(name.endswith(".000") for name in archive.namelist())
    return False
