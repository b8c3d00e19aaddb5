"""From a file as it was downloaded to plain text or Parquet on disk.

What a file is follows from its first bytes and never from its name. Archives and compression may
lie within each other.
"""

import bz2
import codecs
import gzip
import lzma
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import zstandard

from omrat_framework import InputError, warn

MAX_UNPACKED = 100e9
_DEEPEST = 6  # layers of packing
_BLOCK = 1 << 22
_NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|read.?me|licen[cs]e|meta.?data|manifest)"
    r"|(^|/)(fields|columns|description|terms|citation|notes|info|data.?dictionary)\.txt$"
    r"|\.(pdf|html?|xml|md|docx?|png|jpe?g|md5|sha\d+)$",
    re.IGNORECASE,
)
_NOT_READ = {
    b"7z\xbc\xaf": ("a 7-Zip archive", "Unpack it first."),
    b"Rar!": ("a RAR archive", "Unpack it first."),
    b"\x04\x22\x4d\x18": ("compressed with LZ4", "Unpack it first."),
    b"SQLite format": ("a database or a GeoPackage", "Export its rows as CSV or Parquet."),
    b"\0\0\x27\x0a": ("a shapefile", "Export its points as CSV or Parquet."),
    b"\xd0\xcf\x11\xe0": ("a workbook", "Save it as CSV."),
    b"ARROW1": ("an Arrow file", "Save it as Parquet."),
}
_DAMAGE = (
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    tarfile.TarError,
    lzma.LZMAError,
    zlib.error,
    zstandard.ZstdError,
    EOFError,
    RuntimeError,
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
        if path.is_dir():
            raise InputError("this is a folder", f"Name its files, as in {path / '*'}.", file=path)
        if not path.is_file():
            raise InputError("there is no such file", "Check the path.", file=path)
        members = _zipped(path, str(path)) if _start(path).startswith(b"PK\3") else [""]
        yield from (Part(path.absolute(), name) for name in members)


def unpacked(part: Part, scratch: Path) -> Iterator[tuple[str, Path]]:
    """The name and the path of each plain file in a part. A copy lasts until the next is taken."""
    try:
        if part.member:
            yield from _from_zip(part.path, part.member, str(part), scratch, 0)
        else:
            yield from _opened(part.path, str(part), scratch, 0)
    except _DAMAGE as error:
        raise InputError(
            f"it cannot be unpacked: {error}", "Fetch it again, or unpack it yourself."
        ) from None
    except OSError as error:
        raise InputError(
            f"it cannot be read or unpacked: {error.strerror or error}",
            "Check the file, and the space in TMPDIR.",
        ) from None


def _opened(path: Path, name: str, scratch: Path, depth: int) -> Iterator[tuple[str, Path]]:
    start = _start(path)
    if depth > _DEEPEST:
        raise InputError(f"it is packed over {_DEEPEST} times", "Unpack it yourself.", file=name)
    for mark, (what, remedy) in _NOT_READ.items():
        if start.startswith(mark):
            raise InputError(f"it is {what}, from which AIS is not read", remedy, file=name)
    if start.startswith(b"PK\3"):
        for member in _zipped(path, name):
            yield from _from_zip(path, member, f"{name} ({member})", scratch, depth)
    elif start[257:262] == b"ustar":
        with tarfile.open(path, "r:") as archive:
            for member in _data([x.name for x in archive if x.isfile()], name):
                source: Any = archive.extractfile(member)
                with _copy(_blocks(source.read), scratch) as copy:
                    yield from _opened(copy, f"{name} ({member})", scratch, depth + 1)
    elif blocks := _decompressed(path, start):
        with _copy(_until_cut(blocks, name), scratch) as copy:
            yield from _opened(copy, name, scratch, depth + 1)
    elif blocks := _retyped(path, start):
        with _copy(blocks, scratch) as copy:
            yield name, copy
    else:
        yield name, path


def _from_zip(
    path: Path, member: str, name: str, scratch: Path, depth: int
) -> Iterator[tuple[str, Path]]:
    with (
        zipfile.ZipFile(path) as archive,
        archive.open(member) as source,
        _copy(_blocks(source.read), scratch) as copy,
    ):
        yield from _opened(copy, name, scratch, depth + 1)


def _zipped(path: Path, name: str) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [x.filename for x in archive.infolist() if not x.is_dir()]
    except zipfile.BadZipFile:
        raise InputError(
            "the archive is damaged or cut off", "Fetch it again.", file=name
        ) from None
    if {"[Content_Types].xml", "mimetype"} & set(members):
        raise InputError("AIS is not read from workbooks", "Save it as CSV.", file=name)
    return _data(members, name)


def _data(members: list[str], name: str) -> list[str]:
    """The members that are not documentation. Beside other data, a .json file describes them."""
    data = [member for member in members if not _NOT_DATA.search(member)]
    if not data:
        raise InputError(
            "the archive holds no data files", "Check that it is the one you meant.", file=name
        )
    return [member for member in data if not member.lower().endswith(".json")] or data


def _decompressed(path: Path, start: bytes) -> Iterator[bytes] | None:
    def through(module: Any) -> Iterator[bytes]:
        with module.open(path) as file:
            yield from _blocks(file.read1)

    if re.match(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", start):
        return _zstandard(path)
    modules = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma, b"]\0\0": lzma}
    return next((through(x) for mark, x in modules.items() if start.startswith(mark)), None)


def _zstandard(path: Path) -> Iterator[bytes]:
    """Frame by frame, since the library's own reader does not tell that a file is cut off."""
    library = zstandard.ZstdDecompressor(max_window_size=1 << 31)
    frame = library.decompressobj()
    with path.open("rb") as file:
        while block := file.read(1 << 14):
            while block:
                frame = library.decompressobj() if frame.eof else frame
                yield frame.decompress(block)
                block = frame.unused_data
    if not frame.eof:
        raise EOFError


def _retyped(path: Path, start: bytes) -> Iterator[bytes] | None:
    """The file as DuckDB can take it, unless it can as it is."""
    wide = _wide_encoding(start)
    lone_returns = b"\r" in start and b"\n" not in start and not start.startswith(b"PAR1")

    def blocks() -> Iterator[bytes]:
        decode = codecs.getincrementaldecoder(wide)("replace").decode if wide else None
        with path.open("rb") as file:
            for block in _blocks(file.read):
                block = decode(block).encode() if decode else block
                yield block.replace(b"\r", b"\n") if lone_returns else block

    # DuckDB takes a name with these characters for a pattern.
    return blocks() if wide or lone_returns or re.search(r"[*?\[]", str(path)) else None


def _blocks(read: Callable[[int], bytes]) -> Iterator[bytes]:
    return iter(lambda: read(_BLOCK), b"")


def _until_cut(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    try:
        yield from blocks
    except EOFError:
        warn(
            "Files that are cut off were read as far as they go",
            Path(name).name,
            "Fetch them again.",
        )


@contextmanager
def _copy(blocks: Iterator[bytes], scratch: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        with (target := Path(folder, "unpacked")).open("wb") as file:
            for block in blocks:
                file.write(block)
                if file.tell() > MAX_UNPACKED:
                    raise InputError(
                        f"it unpacks to over the limit of {MAX_UNPACKED / 1e9:.0f} GB",
                        "Split it by day.",
                    )
        yield target


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4096)


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return ("utf-16-be" if start[0] == 0 else "utf-16-le") if start[:4].count(0) == 2 else None
