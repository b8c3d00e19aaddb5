"""The method that a case names, as layers of settings."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from omrat_framework._base.errors import located
from omrat_framework._base.node import Node, folded
from omrat_framework._base.options import plain
from omrat_framework._contract.records import AccidentModel, Method
from omrat_framework._contract.registry import Plugins
from omrat_framework._reading.text import read_toml
from omrat_framework._results.provenance import Change, MethodUsed
from omrat_framework._study.layers import READ_FIRST, Layer, without

_MAX_DEPTH = 20


class Stack(NamedTuple):
    """All layers of a case, with the method's in their place."""

    layers: list[Layer]
    method: MethodUsed | None = None
    files: Sequence[Path] = ()  # that the method was read from


def with_method(carried: Node, layers: Sequence[Layer], plugins: Plugins) -> Stack:
    """The last method named holds. One that the scenario file names lies under its own settings.

    So do the `defaults` of any method.
    """
    own = Layer("carried", carried)
    named = [x for layer in (own, *layers) if not (x := layer.node.get("method")).blank]
    if not named:
        return Stack([own, *layers])
    files: list[Path] = []
    chain = _chain(named[-1], plugins, files)
    under, over = [x for node in chain if (x := node.get("defaults")).entries()], chain
    if all(layer.node.get("method").blank for layer in layers):
        under, over = [*under, *chain], []
    stack = [
        *(Layer("method", _yielding(node, carried.get("causation"))) for node in under),
        own,
        *(Layer("method", node) for node in over),
        *layers,
    ]
    sources = dict.fromkeys(text for node in chain[::-1] if (text := node.get("source").text("")))
    used = MethodUsed(
        chain[-1].get("name").text(Path(chain[-1].file).stem),
        "; extending: ".join(sources) or Path(chain[-1].file).name,
        chain[-1].get("help").text(""),
        tuple(_changes(stack)),
    )
    return Stack(stack, used, files)


def _chain(name: Node, plugins: Plugins, files: list[Path]) -> list[Node]:
    """The methods that one extends, the oldest first, and then itself."""
    chain: list[Node] = []
    while not name.blank:
        if len(chain) > _MAX_DEPTH:
            raise name.error(
                f"methods extend each other in a circle, or more than {_MAX_DEPTH} deep",
                "Let the last one extend a built-in method, or none.",
            )
        path = name.path()
        if folded(name.text()) in plugins.all(Method) or not (path.suffix or path.is_file()):
            with located(name.file, name.place):
                chain.insert(0, _as_node(plugins.get(Method, name.text()), plugins))
        else:
            chain.insert(0, read_toml(path))
            files.append(path)
            if (version := chain[0].get("format_version")).number(1) > 1:
                raise version.error(
                    "the method is from a newer release", "Upgrade omrat-framework."
                )
        name = chain[0].get("extends")
    return chain


def _as_node(method: Method, plugins: Plugins) -> Node:
    """A plugin's method may well have settings for a model that the user has disabled."""

    def loaded(settings: Mapping[str, Any]) -> dict[str, Any]:
        models = {
            name: options
            for name, options in settings.get("models", {}).items()
            if name in plugins.all(AccidentModel) or not plugins.disabled
        }
        return {**settings, "models": models}

    defaults = loaded(method.settings.get("defaults", {}))
    about = {x: getattr(method, x) for x in ("name", "source", "help", "extends")}
    return Node({**loaded(method.settings), "defaults": defaults, **about}, f"method {method.name}")


def _yielding(node: Node, own: Node) -> Node:
    """A layer less the parts of its causation that would replace the scenario file's `own`."""
    rivals = {"table": "factors", "factors": "factors", "adjustments": "adjustments"}
    replaced = [key for key, rival in rivals.items() if not own.get(rival).blank]
    causation = without(node.get("causation"), *replaced).value
    settings = {**without(node, "causation").value, "causation": causation}
    return Node(settings, node.file, node.place, node.folder)


def _changes(stack: Sequence[Layer]) -> Iterator[Change]:
    changes: dict[str, Change] = {}
    for role, node in stack:
        for key, setting in _settings(without(node, *READ_FIRST[role])):
            if role == "method":
                changes[key] = Change(key, plain(setting), "")
            elif key in changes and ("." in key or not isinstance(setting.value, list | tuple)):
                same = plain(setting) == changes[key].value
                origin = "" if same else Path(node.file).name or "the scenario"
                changes[key] = changes[key]._replace(replaced_in=origin)
    yield from changes.values()


def _settings(table: Node, prefix: str = "", depth: int = 2) -> Iterator[tuple[str, Node]]:
    """Each option of a layer, by its dotted key."""
    for name, node in table.entries().items():
        key = prefix + folded(name)
        if isinstance(node.value, Mapping) and (depth > 1 or key == "causation.factors"):
            yield from _settings(node, f"{key}.", depth - (key not in ("models", "outputs")))
        else:
            yield key, node
