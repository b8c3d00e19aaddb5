"""From a file as it was downloaded to plain bytes on disk."""

import codecs
import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, NamedTuple

from omrat_framework import InputError, warn

MAX_UNPACKED = 100e9
_BLOCK = 1 << 22
_NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.|read.?me|licen[cs]e)|\.(pdf|html?|xml|md|docx?|json)$", re.IGNORECASE
)


class Part(NamedTuple):
    """A file, or a member of a zip archive: one unit of work."""

    path: Path
    member: str = ""

    def __str__(self) -> str:
        return f"{self.path} ({self.member})" if self.member else str(self.path)


def parts_of(names: Sequence[Path]) -> Iterator[Part]:
    # Windows leaves wildcards to the program.
    found: list[Path] = []
    for name in names:
        found += [name] if name.exists() else sorted(name.parent.glob(name.name)) or [name]
    for path in {path.resolve(): path for path in found}.values():
        if not path.is_file():
            raise InputError("there is no such file", "Check the path.", file=path)
        with path.open("rb") as file:
            if file.read(2) != b"PK":
                yield Part(path.absolute())
                continue
        try:
            with zipfile.ZipFile(path) as archive:
                members = [x.filename for x in archive.infolist() if not x.is_dir()]
        except zipfile.BadZipFile:
            raise InputError(
                "the archive is damaged or cut off", "Fetch it again.", file=path
            ) from None
        if "[Content_Types].xml" in members:
            raise InputError("AIS is not read from workbooks", "Save it as CSV.", file=path)
        if not (data := [name for name in members if not _NOT_DATA.search(name)]):
            raise InputError(
                "the archive holds no data files", "Check that it is the one you meant.", file=path
            )
        yield from (Part(path.absolute(), name) for name in data)


def unpacked(part: Part, scratch: Path) -> Path:
    """The file itself if DuckDB can take it as it is, or else a plain copy in `scratch`."""
    target = scratch / "unpacked"
    with ExitStack() as stack:
        source: IO[bytes] | gzip.GzipFile
        try:
            if part.member:
                source = stack.enter_context(
                    stack.enter_context(zipfile.ZipFile(part.path)).open(part.member)
                )
            else:
                source = stack.enter_context(part.path.open("rb"))
            if packed := _start(source).startswith(b"\x1f\x8b"):
                source = gzip.GzipFile(fileobj=source)
            start = _start(source)
            wide = _wide_encoding(start)
            lone_returns = b"\r" in start and b"\n" not in start and not start.startswith(b"PAR1")
            # DuckDB takes a name with these characters for a pattern, and .gz for gzip.
            if not (
                part.member
                or packed
                or wide
                or lone_returns
                or re.search(r"[*?\[]|\.(gz|zst)$", str(part.path))
            ):
                return part.path
            decode = codecs.getincrementaldecoder(wide)("replace").decode if wide else None
            with target.open("wb") as plain:
                while block := _read(source, part):
                    block = decode(block).encode() if decode else block
                    plain.write(block.replace(b"\r", b"\n") if lone_returns else block)
                    if plain.tell() > MAX_UNPACKED:
                        raise InputError(
                            f"it unpacks to over the limit of {MAX_UNPACKED / 1e9:.0f} GB",
                            "Split it by day.",
                        )
        except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(
                f"it cannot be unpacked: {error}", "Fetch it again, or unpack it yourself."
            ) from None
        except OSError as error:
            raise InputError(
                f"it cannot be read or unpacked: {error.strerror}",
                "Check the file, and the space in TMPDIR.",
            ) from None
    return target


def _start(source: IO[bytes] | gzip.GzipFile) -> bytes:
    start = source.read(4096)
    source.seek(0)
    return start


def _read(source: IO[bytes] | gzip.GzipFile, part: Part) -> bytes:
    try:
        return source.read1(_BLOCK) if isinstance(source, gzip.GzipFile) else source.read(_BLOCK)
    except EOFError:
        warn(
            "Files that are cut off were read as far as they go",
            part.path.name,
            "Fetch them again.",
        )
        return b""


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return ("utf-16-be" if start[0] == 0 else "utf-16-le") if start[:4].count(0) == 2 else None
