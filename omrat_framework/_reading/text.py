"""Text, JSON and TOML files, within stated limits."""

import codecs
import json
import re
import tomllib
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from omrat_framework._base.errors import InputError, located, shown
from omrat_framework._base.node import MAX_NESTING, Node
from omrat_framework._base.notices import warn

MAX_BYTES = 200_000_000
MAX_TOML_BYTES = 2_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a Windows code page, with plain line ends."""
    with located(path):
        text = _decoded(_bytes(path, max_bytes), path).lstrip("\ufeff").rstrip("\x1a\0")
        if not text.strip():
            raise InputError("the file is empty", "Save it again, or restore it from a copy.")
        if "\0" in text:
            raise InputError("this is not a text file", "Check that it is the file you meant.")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_json(path: Path) -> Node:
    """A JSON document. A key that is given twice is refused."""
    text = read_text(path)
    with located(path):
        try:
            value = json.loads(text, object_pairs_hook=_without_repeats, strict=False)
        except json.JSONDecodeError as error:
            place = f"line {error.lineno}, column {error.colno}"
            if not text.rstrip().endswith(("}", "]")) or error.pos >= len(text.rstrip()):
                problem = "the JSON stops short, so the file is cut off or is not JSON"
                remedy = "Save it again, or restore it from a copy."
            else:
                problem, remedy = f"broken JSON: {error.msg}", "Mend the text there."
            raise InputError(problem, remedy, place=place) from None
        except RecursionError:
            raise _too_deep() from None
        except InputError:
            raise
        except ValueError:
            raise InputError("a number has thousands of digits", "Shorten it.") from None
        return _document(value, path)


def read_toml(path: Path) -> Node:
    """A TOML document."""
    text = read_text(path, MAX_TOML_BYTES)
    with located(path):
        # tomllib takes quadratic time over a key with thousands of dots.
        for number, line in enumerate(text.splitlines(), 1):
            key = line.partition("=")[0].partition("#")[0]
            if key.count(".") > MAX_NESTING and "," not in key:
                raise _too_deep(f"line {number}")
        try:
            return _document(tomllib.loads(text), path)
        except RecursionError:
            raise _too_deep() from None
        except InputError:
            raise
        except ValueError as error:
            raise InputError(
                f"broken TOML: {error}",
                "Mend the text there: text needs straight quotes, decimals a point, "
                "and paths forward slashes.",
            ) from None


def _bytes(path: Path, max_bytes: int) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError("this is not a file", "Name a file.")
        if (size := path.stat().st_size) > max_bytes:
            raise InputError(
                f"the file has {size / 1e6:.0f} MB, and the limit is {max_bytes / 1e6:.0f} MB",
                "Leave out what lies far from the waterway, or split the study.",
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", "Check the path.") from None


def _decoded(data: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2].count(0) == 1:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or error.reason == "unexpected end of data":
            raise InputError(
                f"the {encoding or 'utf-8'} text is damaged or cut off",
                "Save it again, or restore it from a copy.",
                place=f"byte {error.start}",
            ) from None
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data):
        with suppress(LookupError, UnicodeError):
            return data.decode(declared[1].decode())
    text, name = _legacy(data)
    warn(
        f"Files that are not UTF-8 were read as {name}",
        path.name,
        "If names look wrong, save them as UTF-8.",
    )
    return text


def _legacy(data: bytes) -> tuple[str, str]:
    mixed = data.decode(errors="surrogateescape")
    strays = re.findall("[\udc80-\udcff]", mixed)
    if len(re.findall("[\x80-\ud7ff]", mixed)) > 2 * len(strays):
        western = {ord(x): bytes([ord(x) - 0xDC00]).decode("cp1252", "replace") for x in strays}
        return mixed.translate(western), "UTF-8 with some Windows-1252"
    # Western words have their accented letters one or two at a time. Other scripts have runs.
    if len(re.findall(rb"[\x80-\xff]{4}", data)) > len(strays) / 20:
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^\x00-\x3f]*[\x80-\xff][^\x00-\x3f]*", data[:200_000]))
        guess = from_bytes(
            words, cp_isolation=["cp1251", "cp1253", "cp932", "gbk", "cp949", "cp950"]
        ).best()
        if guess is not None:
            return data.decode(guess.encoding, "replace"), guess.encoding
    return data.decode("cp1252", "replace"), "Windows-1252"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError("it is given twice", "Rename or remove one.", place=f"key {shown(key)}")
    return table


def _document(value: Any, path: Path) -> Node:
    level = [value]
    for _ in range(MAX_NESTING + 1):
        tables = (item.values() if type(item) is dict else item for item in level)
        level = [
            child
            for table in tables
            if not isinstance(table, str | int | float | None)
            for child in table
            if type(child) is list or type(child) is dict
        ]
        if not level:
            return Node(value, path, folder=path.parent)
    raise _too_deep()


def _too_deep(place: str = "") -> InputError:
    return InputError(
        f"nesting goes deeper than the limit of {MAX_NESTING} levels",
        "Check that it is the file you meant, or flatten it.",
        place=place,
    )
