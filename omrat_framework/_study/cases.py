"""The variants and the periods of a study."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from omrat_framework._base.errors import suggest
from omrat_framework._base.node import Node
from omrat_framework._base.notices import warn
from omrat_framework._base.overrides import as_layer, key_parts
from omrat_framework._base.weights import add_up_to_a_whole
from omrat_framework._results.publish import VARIANT_NAME
from omrat_framework._study.layers import Layer

MAX_VARIANTS = 1000
MAX_PERIODS = 366


class Variants(NamedTuple):
    layers: dict[str, list[Layer]]
    sweeps: dict[str, dict[str, dict[str, Any]]]  # by sweep and variant, the swept settings


def variants_of(documents: Sequence[Node]) -> Variants:
    written: dict[str, list[Node]] = {}
    for document in documents:
        for name, node in document.get("variants").entries().items():
            if not VARIANT_NAME.fullmatch(name):
                raise _bad_name(node)
            written.setdefault(name, []).append(node)
    found, folders = Variants({}, {}), set()
    for name, nodes in written.items():
        lineage = _lineage(name, written)
        layers = [Layer("variant", x) for each in lineage for x in written[each]]
        _check_inherited_sweeps(name, lineage, written)
        for case, values, swept in _swept(name, nodes):
            if case.casefold() in folders:
                raise _bad_name(nodes[-1])
            folders.add(case.casefold())
            found.layers[case] = [*layers, *swept]
            if values:
                found.sweeps.setdefault(name, {})[case] = values
            if len(folders) > MAX_VARIANTS:
                raise _too_many(nodes[-1])
    return found


def periods_of(layers: Sequence[Layer]) -> dict[str, float]:
    """The share of the year that each period has."""
    shares: dict[str, Node] = {}
    for layer in layers:
        for name, node in (section := layer.node.get("periods")).entries().items():
            if not name or len(shares) >= MAX_PERIODS:
                raise section.error(
                    f"a period has no name, or there are over {MAX_PERIODS}", "Name or merge them."
                )
            if not node.get("share").blank:
                shares[name] = node["share"]
            elif name not in shares:
                known = f" To change one of {', '.join(shares)}, use its name." * bool(shares)
                raise node.error("a new period needs a share of the year", f"Set share.{known}")
    numbers = {name: node.number(above=0, maximum=100) for name, node in shares.items()}
    total = sum(numbers.values())
    if shares and not add_up_to_a_whole(total, within=0.011):
        raise list(shares.values())[-1].error(
            f"the periods' shares add up to {total:g}",
            "Let them cover the year once, so that they add up to 1, or in percent to 100.",
        )
    return {name: share / total for name, share in numbers.items()}


def _lineage(name: str, written: Mapping[str, list[Node]], heirs: Sequence[str] = ()) -> list[str]:
    """The variants that one extends, each once and the oldest first, and then itself."""
    named = next((x for node in written[name][::-1] if not (x := node.get("extends")).blank), None)
    lineage = []
    for node in () if named is None else _listed(named):
        if (parent := node.text()) not in written:
            raise node.error(
                f"there is no variant {parent!r}", suggest(parent, {*written} - {name})
            )
        if parent in (name, *heirs) or len(heirs) > 20:
            raise node.error(
                "variants extend each other in a circle, or more than 20 deep",
                "Let the first of them extend none.",
            )
        lineage += _lineage(parent, written, (*heirs, name))
    return list(dict.fromkeys([*lineage, name]))


def _check_inherited_sweeps(
    name: str, lineage: Sequence[str], written: Mapping[str, list[Node]]
) -> None:
    """An heir gets no value from a sweep, so a swept setting would silently be its default."""
    nodes = [node for each in lineage for node in written[each]]
    own = {key for node in written[name] for key, _ in _lists(node.get("sweep"))}
    for parent in lineage[:-1]:
        for key, _ in (pair for node in written[parent] for pair in _lists(node.get("sweep"))):
            if key not in own and not any(_mentions(x.value, key_parts(key)[-1]) for x in nodes):
                warn(
                    "Variants take no value from the sweep of a variant that they extend",
                    f"{name} extends {parent}, which sweeps {key}",
                    "Set that key in the variant, or sweep it there too.",
                )


def _mentions(value: Any, option: str) -> bool:
    if isinstance(value, Mapping):
        return option in value or any(
            _mentions(x, option) for k, x in value.items() if k != "sweep"
        )
    return isinstance(value, list | tuple) and any(_mentions(x, option) for x in value)


def _swept(name: str, nodes: Sequence[Node]) -> Iterator[tuple[str, dict[str, Any], list[Layer]]]:
    """A case for each combination of the swept values: its name, those values and their layer."""
    lists = dict(pair for node in nodes for pair in _lists(node.get("sweep")))
    if not lists:
        yield name, {}, []
        return
    if math.prod(len(node.value) for node in lists.values()) > MAX_VARIANTS:
        raise _too_many(nodes[-1])
    origin = next(iter(lists.values()))
    labels = [zip(_labels(node.value), node.value, strict=True) for node in lists.values()]
    for chosen in itertools.product(*labels):
        values = {key: value for key, (_, value) in zip(lists, chosen, strict=True)}
        place = f"variants.{name}.sweep"
        node = Node(as_layer(values, "").value, origin.file, place, origin.folder)
        yield "_".join([name, *(label for label, _ in chosen)]), values, [Layer("variant", node)]


def _lists(table: Node, prefix: str = "") -> Iterator[tuple[str, Node]]:
    """A sweep's keys may be in quotes, or written out as nested tables."""
    for key, node in table.entries().items():
        if isinstance(node.value, Mapping):
            yield from _lists(node, f"{prefix}{key}.")
        elif isinstance(node.value, list | tuple) and node.value:
            yield prefix + key, node
        else:
            raise node.error("a sweep needs values", "Give a list, such as [500, 1000, 2000].")


def _labels(values: Sequence[Any]) -> list[str]:
    """Each value as part of a folder's name, or if that will not do, its number."""
    texts = [f"{x:.12g}" if isinstance(x, float) else str(x).lower() for x in values]
    fit = all(re.fullmatch(r"[\w+-]([\w.+-]{0,28}\w)?", text) for text in texts)
    return (
        texts if fit and len(set(texts)) == len(texts) else [f"{n + 1}" for n in range(len(texts))]
    )


def _listed(node: Node) -> list[Node]:
    return node.items() if isinstance(node.value, list | tuple) else [node]


def _bad_name(node: Node) -> Exception:
    return node.error(
        "this name cannot be the variant's own folder",
        "Use letters, digits, spaces, - and _, and differ by more than letter case.",
    )


def _too_many(node: Node) -> Exception:
    return node.error(f"there are more than {MAX_VARIANTS} variants", "Split the study.")
