"""The S-57 cells in a file, a folder or a zip, each with the updates that belong to it."""

import glob
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from omrat_framework import InputError, warn

MAX_UNPACKED = 2_000_000_000  # bytes
_PART = re.compile(r"[^.].*\.\d{3}")


class Part(NamedTuple):
    """A cell's base file, or one of its updates. Edition 0 cancels the cell."""

    edition: int
    update: int
    path: Path
    shown: str


class Cell(NamedTuple):
    name: str
    parts: list[Part]  # the base, and then the updates to apply
    problems: list[tuple[str, str, str]]
    cancelled: bool

    def staged(self, folder: Path) -> Path:
        """A copy for GDAL, which only finds updates that are numbered from 1 and lie together."""
        for number, part in enumerate(self.parts):
            shutil.copyfile(part.path, folder / f"{self.name}.{number:03d}")
        return folder / f"{self.name}.000"

    def report(self) -> None:
        for problem in self.problems:
            warn(*problem)


def find_cells(path: Path, scratch: Path) -> list[Cell]:
    """`scratch` is a folder for what has to be unpacked."""
    if not path.exists():
        raise InputError("there is no such file", "Check the path.")
    if is_one_cell(path):
        pattern = f"{glob.escape(path.stem)}.[0-9][0-9][0-9]"
        beside = [*path.parent.glob(pattern)]
        if path.parent.name.isdigit():  # some offices give each update a numbered folder
            beside += path.parent.parent.glob(f"[0-9]*/{pattern}")
        named = {path, *(x for x in beside if x.suffix != ".000" or path.suffix != ".000")}
        files = [(x, str(x)) for x in sorted(named)]
    else:
        files = list(_files(path.parent if _is_catalogue(path) else path, scratch))
    by_name: dict[str, list[tuple[Path, str]]] = {}
    for file, shown in files:
        by_name.setdefault(file.stem.upper(), []).append((file, shown))
    by_name.pop("CATALOG", None)
    cells = []
    for name, own in sorted(by_name.items()):
        if any(file.suffix == ".000" for file, _ in own):
            cells.append(_cell([_part(file, shown) for file, shown in own]))
        else:
            warn("Chart updates without their cell were not read", name, "Add its .000 file.")
    if not cells:
        raise InputError("it holds no S-57 cell", "Add the .000 files to it.")
    return cells


def is_one_cell(path: Path) -> bool:
    return bool(_PART.fullmatch(path.name)) and not path.is_dir() and not _is_catalogue(path)


def _is_catalogue(path: Path) -> bool:
    """The list of contents, which stands for the folder that it lies in."""
    return path.name.upper() == "CATALOG.031"


def _files(path: Path, scratch: Path) -> Iterator[tuple[Path, str]]:
    """Each file, with its name for messages."""
    for number, file in enumerate(sorted(path.rglob("*")) if path.is_dir() else [path]):
        if file.is_file() and _PART.fullmatch(file.name):
            yield file, str(file)
        elif file.is_file() and file.suffix.lower() == ".zip" and file.name[0] != ".":
            yield from _unpacked(file, scratch / f"zip{number}")


def _unpacked(path: Path, folder: Path) -> Iterator[tuple[Path, str]]:
    try:
        with zipfile.ZipFile(path) as archive:
            names = {x: re.split(r"[/\\:]", x.filename)[-1] for x in archive.infolist()}
            members = [x for x, name in names.items() if _PART.fullmatch(name)]
            if sum(member.file_size for member in members) > MAX_UNPACKED:
                raise InputError(
                    f"it unpacks to over the limit of {MAX_UNPACKED / 1e9:g} GB",
                    "Unpack the cells of the waterway, and name their folder.",
                    file=path,
                )
            for number, member in enumerate(members):
                copy = folder / str(number) / names[member]
                copy.parent.mkdir(parents=True)
                copy.write_bytes(archive.read(member))
                yield copy, f"{path}/{member.filename}"
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise InputError(
            f"it cannot be unpacked: {str(error)[:200]}", "Fetch it again.", file=path
        ) from None


def _cell(parts: list[Part]) -> Cell:
    """The newest base, which a re-issue brings up to some update, and the updates after that."""
    base = max(part for part in parts if part.path.suffix == ".000")
    later = [
        part
        for part in parts
        if part.path.suffix != ".000"
        and (part.edition > base.edition or (part.edition in (0, base.edition)))
        and (part.edition > base.edition or part.update > base.update)
    ]
    own = {part.update: part for part in later if part.edition == base.edition}
    applied = [base]
    while applied[-1].update + 1 in own:
        applied.append(own[applied[-1].update + 1])
    problems = []
    if (last := max(own, default=0)) > applied[-1].update:
        where = f"{base.path.name} (up to {last}; {applied[-1].update + 1} is missing)"
        problems += [("Chart updates were not all applied", where, "Fetch the missing ones.")]
    if (newest := max(part.edition for part in parts)) > base.edition:
        where = f"{base.path.name} (edition {base.edition}, updates for {newest})"
        problems += [("Chart updates for a newer edition were not applied", where, "Fetch it.")]
    cancelled = any(part.edition == 0 for part in (base, *later))
    return Cell(base.path.stem, applied, problems, cancelled)


def _part(path: Path, shown: str) -> Part:
    """The edition and the update number, from the DSID field of the file's first data record."""
    with path.open("rb") as file:
        starts = _record_starts(path, shown)
        file.seek(starts[1] if len(starts) > 1 else 0)
        record = file.read(2000)
    # The fields follow a directory. After the record's number, DSID has 7 bytes of codes, and
    # then the cell's name, edition and update as text.
    fields = record[int(record[12:17]) :] if record[12:17].isdigit() else b""
    found = re.match(rb".{2,6}?\x1e\x0a.{6}[^\x1f]*\x1f *(\d*) *\x1f *(\d*) *\x1f", fields, re.S)
    if b"DSID" not in record or not found:
        raise InputError("this is not an S-57 cell", "Fetch it again.", file=shown)
    return Part(int(found[1] or 1), int(found[2] or path.suffix[1:]), path, shown)


def _record_starts(path: Path, shown: str) -> list[int]:
    """GDAL reads a cut-off cell as far as it goes. Each record starts with its own length."""
    data, starts = path.read_bytes(), [0]
    while (length := data[starts[-1] : starts[-1] + 5]).isdigit():
        if not int(length):  # a record too long to say so
            return starts
        starts.append(starts[-1] + int(length))
    if starts[-1] != len(data) or not data:
        raise InputError(
            "the file is cut off, or is not S-57",
            "Fetch it again. An encrypted (S-63) cell cannot be read.",
            file=shown,
            place=f"byte {min(starts[-1], len(data))}",
        )
    return starts[:-1]
