"""Telling the files that we wrote into a folder from the user's own."""

import json
import zlib
from collections.abc import Callable, Collection
from pathlib import Path, PurePosixPath

from omrat_framework._base.errors import InputError

RECORD = ".omrat-files.json"
Record = dict[str, dict[str, list[str]]]  # by owner and file, the checksums that it may have


def not_ours(path: Path) -> InputError:
    return InputError(
        "omrat-framework did not write this file, or it was changed since, so it is not replaced",
        "Move or delete it, or write to another place.",
        file=path,
    )


def take_over(
    folder: Path,
    new: Path,
    owner: str,
    ours: Callable[[Path], bool | None],
    unlisted: Collection[Path],
) -> list[Path]:
    """Refuse if a file in `new` would replace one of the user's, and put the new record beside it.

    Returns the owner's files that are outdated. The record also vouches for the files that are
    about to go, so that a process which is killed while it moves them does not block the next.
    """
    record = _read(folder)
    written = {x.relative_to(new).as_posix(): x for x in sorted(new.rglob("*")) if x.is_file()}
    before: dict[str, list[str]] = {x.relative_to(folder).as_posix(): [] for x in unlisted}
    before |= record.get(owner, {})
    record[owner] = {name: [_checksum(path)] for name, path in written.items()}
    outdated = []
    for name in dict.fromkeys([*written, *before]):
        if not (path := folder / name).is_file():
            continue
        checksum, vouched = _checksum(path), ours(path)
        if vouched or checksum in before.get(name, ()):
            record[owner].setdefault(name, []).append(checksum)
            outdated += [] if name in written else [path]
        elif name in written:
            raise not_ours(path)
    (new / RECORD).write_text(json.dumps(record, indent=1), "ascii")
    return outdated


def _read(folder: Path) -> Record:
    try:
        return {
            owner: {name: list(sums) for name, sums in files.items() if _is_inside(name)}
            for owner, files in json.loads((folder / RECORD).read_bytes()).items()
        }
    except (OSError, ValueError, AttributeError, TypeError):
        return {}


def _is_inside(name: str) -> bool:
    return not (Path(name).anchor or ".." in PurePosixPath(name.replace("\\", "/")).parts)


def _checksum(path: Path) -> str:
    crc = 0
    with path.open("rb") as file:
        while chunk := file.read(2**20):
            crc = zlib.crc32(chunk, crc)
        return f"{file.tell()} bytes, crc32 {crc:08x}"
