"""A value from a file that knows where it came from."""

import math
import numbers
import re
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from omrat_framework._base.errors import InputError, shown, suggest

MAX_NESTING = 32

_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+(e[+-]?\d+)?", re.IGNORECASE)
_PERHAPS_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_PLAIN_KEY = re.compile(r"[\w-]{1,70}")
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A key or a name without the differences people do not see: case, spaces, dashes."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


class Node:
    """A part of a JSON or TOML document. Its errors name the file and the place.

    Keys are found whatever their letter case and spacing, and numbers may be written as text.
    """

    def __init__(
        self, value: Any, file: str | Path = "", place: str = "", folder: Path = Path()
    ) -> None:
        self.value = value
        self.file = str(file)
        self.place = place
        self.folder = folder
        self._read: set[str] = set()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and (self.value, self.folder) == (other.value, other.folder)

    def error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, file=self.file, place=self.place)

    @property
    def blank(self) -> bool:
        """Whether the value is absent, null or empty text."""
        return self.value is None or (isinstance(self.value, str) and not self.value.strip())

    def get(self, *spellings: str) -> "Node":
        """The entry under the first of the keys that has a value; a blank node if none has."""
        keys = [folded(spelling) for spelling in spellings]
        self._read.update(keys)
        for key in keys:
            found = [self._child(self.value[x], str(x).strip()) for x in self._by_key.get(key, ())]
            if len(found) > 1:
                raise found[1].error("the key is given twice", "Keep one of them.")
            if found and not found[0].blank:
                return found[0]
        return self._child(None, spellings[0])

    def __getitem__(self, key: str) -> "Node":
        child = self.get(key)
        if child.blank:
            raise child.error("this is missing or empty", "Give it a value.")
        return child

    def entries(self) -> dict[str, "Node"]:
        """The entries of a table, by their keys as written less outer spaces."""
        if self.blank:
            return {}
        if not isinstance(self.value, Mapping):
            raise self._expected("a table of keys and values")
        entries: dict[str, Node] = {}
        for key, value in self.value.items():
            child = self._child(value, str(key).strip())
            if entries.setdefault(str(key).strip(), child) is not child:
                raise child.error("the key is given twice", "Keep one of them.")
        return entries

    def unread(self) -> dict[str, "Node"]:
        """The entries that nothing has asked for."""
        return {key: node for key, node in self.entries().items() if folded(key) not in self._read}

    def refuse_unread(self, *also_valid: str) -> None:
        """Raise for the first entry that nothing has asked for, with the nearest spelling."""
        for key, node in self.unread().items():
            raise node.error("unknown option", suggest(key, [*self._read, *also_valid]))

    def items(self) -> list["Node"]:
        if self.blank:
            return []
        if not isinstance(self.value, list | tuple):
            raise self._expected("a list")
        return [self.item(index) for index in range(len(self.value))]

    def item(self, index: int) -> "Node":
        return Node(self.value[index], self.file, f"{self.place}[{index}]", self.folder)

    def size(self) -> int:
        """The length of a list, without a node for each item."""
        return len(self.value) if isinstance(self.value, list | tuple) else len(self.items())

    def text(self, default: str | None = None) -> str:
        if self.blank and default is not None:
            return default
        if isinstance(self.value, bool) or not isinstance(self.value, str | int | float | Path):
            raise self._expected("text")
        # JSON can hold half a surrogate pair, which no output could encode.
        return str(self.value).strip().encode(errors="replace").decode()

    def path(self) -> Path:
        """A file name, relative to the file that gives it."""
        return self.folder / self.text().replace("\\", "/")

    def choice(self, choices: Iterable[str], what: str = "value") -> str:
        known, text = list(choices), self.text()
        for choice in known:
            if folded(choice) == folded(text):
                return choice
        raise self.error(f"unknown {what} {shown(text)}", suggest(text, known))

    def flag(self, default: bool | None = None) -> bool:
        if self.blank and default is not None:
            return default
        try:
            return _FLAGS[str(self.value).strip().casefold().removesuffix(".0")]
        except KeyError:
            raise self._expected("true or false") from None

    def number(
        self,
        default: float | None = None,
        *,
        minimum: float | None = None,
        maximum: float | None = None,
        above: float | None = None,
        finite: bool = True,
    ) -> float:
        """The value as a number within the bounds. With `finite` off, infinity and NaN pass."""
        if self.blank and default is not None:
            return default
        number = self._float()
        if not math.isfinite(number):
            if finite:
                raise self._expected("a finite number")
        elif not within(number, minimum, maximum, above):
            raise self.error(
                f"{number:g} is out of range", f"Give a number {bounds(minimum, maximum, above)}."
            )
        return number

    def _float(self) -> float:
        value = self.value
        if type(value) is float:
            return value
        if isinstance(value, str):
            value = value.strip().replace("\N{MINUS SIGN}", "-")
            if _PERHAPS_THOUSANDS.fullmatch(value):
                raise self.error(
                    f"the comma in {value!r} may mark decimals or thousands",
                    "Write it with a decimal point and no thousands separator.",
                )
            if _DECIMAL_COMMA.fullmatch(value):
                value = value.replace(",", ".")
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise self._expected("a number")
        try:
            return float(value)
        except (ValueError, OverflowError):
            raise self._expected("a number") from None

    @cached_property
    def _by_key(self) -> dict[str, list[Any]]:
        found: dict[str, list[Any]] = {}
        for key in self.value if isinstance(self.value, Mapping) else self.entries():
            found.setdefault(folded(str(key)), []).append(key)
        return found

    def _child(self, value: Any, key: str) -> "Node":
        key = key if _PLAIN_KEY.fullmatch(key) else shown(key)
        return Node(value, self.file, f"{self.place}.{key}" if self.place else key, self.folder)

    def _expected(self, what: str) -> InputError:
        found = "nothing" if self.blank else shown(self.value)
        return self.error(f"expected {what}, found {found}", f"Write {what} here.")


def within(value: float, minimum: float | None, maximum: float | None, above: float | None) -> bool:
    return (
        (minimum is None or value >= minimum)
        and (maximum is None or value <= maximum)
        and (above is None or value > above)
    )


def bounds(minimum: float | None, maximum: float | None, above: float | None) -> str:
    if minimum is not None and maximum is not None:
        return f"from {minimum:g} to {maximum:g}"
    limits = (("of at least", minimum), ("above", above), ("of at most", maximum))
    return " and ".join(f"{words} {limit:g}" for words, limit in limits if limit is not None)


def matches(names: Iterable[str], patterns: Iterable[str]) -> bool:
    """Whether any of the names fits any of the patterns, in which * and ? are wildcards."""
    literal = [pattern.replace("[", "[[]") for pattern in patterns]
    return any(fnmatchcase(name, pattern) for name in names for pattern in literal)
