"""The layers of settings of one case, in the order in which they apply."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from omrat_framework._base.node import Node, folded
from omrat_framework._base.options import Patch

Role = Literal["carried", "method", "study", "period", "variant", "override"]
_WHOLE_STUDY = ("format_version", "title", "scenario", "plugins", "variants", "periods", "method")

# The keys of each sort of layer that are read before its settings are resolved.
READ_FIRST: Mapping[Role, tuple[str, ...]] = {
    "carried": ("method",),
    "method": ("format_version", "name", "source", "help", "extends", "defaults"),
    "study": _WHOLE_STUDY,
    "period": ("share", "scenario", "method"),
    "variant": ("extends", "sweep", "scenario", "periods", "method"),
    "override": _WHOLE_STUDY,
}


class Layer(NamedTuple):
    role: Role
    node: Node


def without(node: Node, *keys: str) -> Node:
    """A table less some keys, for what is left to be read as a plugin's options."""
    rest = {key: x.value for key, x in node.entries().items() if folded(key) not in keys}
    return Node(
        Patch(rest) if isinstance(node.value, Patch) else rest, node.file, node.place, node.folder
    )


def in_period(layers: Sequence[Layer], period: str) -> Iterator[Layer]:
    """The layers, each followed by what it says of one period."""
    for layer in layers:
        yield layer
        if (own := layer.node.get("periods").entries().get(period)) is not None:
            yield Layer("period", own)
