"""Counting the lines of a CSV file, and mending those that would cost DuckDB their neighbours."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

_BLOCK = 1 << 20
_BLANK = re.compile(rb"^[\s\x1a]*\n", re.MULTILINE)


def _blocks(path: Path, skip: int) -> Iterator[bytes]:
    """Runs of whole lines."""
    with path.open("rb") as file:
        for _ in range(skip):
            file.readline()
        while block := file.read(_BLOCK) + file.readline(_BLOCK):
            yield block if block.endswith(b"\n") else block + b"\r\n"[b"\r\n" not in block :]


def as_text(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def count(path: Path, skip: int) -> int:
    """The number of lines after the first `skip`, blank ones too. Much quicker than `survey`."""
    lines, last, block = 0, ord("\n"), np.empty(_BLOCK // 4, np.uint8)
    with path.open("rb", buffering=0) as file:
        while size := file.readinto(block.data):
            lines, last = lines + int(np.count_nonzero(block[:size] == ord("\n"))), block[size - 1]
    return lines + int(last != ord("\n")) - skip


def survey(path: Path, skip: int) -> tuple[int, bool]:
    """The number of lines with something on them, and whether any needs `mend`."""
    count, dirty, endings = 0, False, set()
    for block in _blocks(path, skip):
        data = np.frombuffer(block, np.uint8)
        ends = np.flatnonzero(data == ord("\n"))
        short = np.diff(ends, prepend=-1).min() < 10
        count += _BLANK.sub(b"", block).count(b"\n") if short else len(ends)
        endings.update(np.unique(data[ends - 1] == ord("\r")).tolist())
        dirty = dirty or b"\0" in block or not (block.isascii() or as_text(block).encode() == block)
        if not dirty and b'"' in block:
            dirty = bool((np.searchsorted(np.flatnonzero(data == ord('"')), ends) % 2).any())
    return count, dirty or len(endings) > 1


def mend(path: Path, skip: int, target: Path) -> None:
    """A copy without the header, in UTF-8, with one sort of line end and no quote left open."""
    with target.open("wb") as file:
        for block in _blocks(path, skip):
            block = block.replace(b"\r", b"").replace(b"\0", b"")
            if b'"' in block or not block.isascii():
                lines = (
                    x.replace(b'"', b"") if x.count(b'"') % 2 else x for x in block.split(b"\n")
                )
                block = "\n".join(map(as_text, lines)).encode()
            file.write(block)
