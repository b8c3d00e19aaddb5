"""Settings given on the command line or from Python, as layers like a study's."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from omrat_framework._base.errors import InputError, shown
from omrat_framework._base.node import MAX_NESTING, Node
from omrat_framework._base.options import Patch

_KEY_PART = re.compile(r'"([^"]*)"|\'([^\']*)\'|([^.]+)')


def key_parts(key: str) -> list[str]:
    """The parts of a dotted key. A part in quotes may hold dots."""
    parts = ["".join(groups).strip() for groups in _KEY_PART.findall(key.strip())]
    if not 0 < len(parts) <= MAX_NESTING:
        raise InputError(f"{shown(key)} is not a key", "Write it as models.drifting.reach_m.")
    return parts


def as_layer(settings: Mapping[str, Any], origin: str) -> Node:
    """Dotted keys change single entries of a table."""
    tree = Patch()
    for key, value in settings.items():
        *path, last = key_parts(key)
        table: dict[str, Any] = tree
        for part in path:
            inner = table.get(part)
            if not isinstance(inner, Patch):
                table[part] = dict(inner) if isinstance(inner, Mapping) else Patch()
            table = table[part]
        table[last] = value
    return Node(tree, origin)


def parse_assignment(text: str) -> tuple[str, Any]:
    """KEY=VALUE, where the value is TOML, or else plain text."""
    key, equals, value = text.partition("=")
    if not equals or not value.strip():
        raise InputError(f"{shown(text)} has no value", "Write KEY=VALUE.", file="--set")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key.strip(), value.strip()
