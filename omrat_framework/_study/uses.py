"""The lists of a study whose entries each `use` a plugin's record: steps and rescues."""

from collections.abc import Sequence

from omrat_framework._base.errors import located, suggest
from omrat_framework._base.node import Node, folded
from omrat_framework._base.notices import warn
from omrat_framework._base.options import configure
from omrat_framework._contract.records import Record, Step
from omrat_framework._contract.registry import Plugins
from omrat_framework._engine.setup import Use
from omrat_framework._study.layers import Layer, Role, without

MAX_ENTRIES = 10_000


def uses_of(
    sort: type[Record], section: str, layers: Sequence[Layer], plugins: Plugins
) -> tuple[Use, ...]:
    """Each layer adds its list to those before. A table in its place changes earlier entries."""
    entries: list[Layer] = []
    for role, layer in layers:
        if not layer.get(f"inherit_{section}").flag(True):
            entries = [x for x in entries if x.role in ("carried", "method", "period")]
        given = layer.get(section)
        if isinstance(given.value, list | tuple) or given.blank:
            if given.size() > MAX_ENTRIES:
                raise given.error(f"there are more than {MAX_ENTRIES} {section}", "Combine some.")
            entries += [Layer(role, node) for node in given.items()]
        elif not given.get("use").blank:
            raise given.error("expected a list", f"Write [[{section}]], with double brackets.")
        else:
            for key, changes in given.entries().items():
                index = _find(key, changes, entries, role)
                entries[index] = entries[index]._replace(node=_merged(entries[index].node, changes))
    uses: list[Use] = []
    for _, node in entries:
        with located(node.file, node.place):
            record = plugins.get(sort, node["use"].text())
        uses.append(Use(record, configure(record.options, without(node, "use")), node))
    if sort is Step:
        _check_repeats(uses, [role for role, _ in entries])
    return tuple(uses)


def _find(key: str, changes: Node, entries: Sequence[Layer], role: Role) -> int:
    """An entry by its place from 0, or the last one of a name. Those of periods are left out."""
    seen = [n for n, entry in enumerate(entries) if entry.role != "period" or role == "period"]
    names = {folded(entries[n].node["use"].text()): n for n in seen}
    if key.isdecimal() and int(key) < len(seen):
        return seen[int(key)]
    if folded(key) not in names:
        raise changes.error(
            f"the study has no such entry as {key!r} to change", suggest(key, names)
        )
    return names[folded(key)]


def _merged(entry: Node, changes: Node) -> Node:
    kept = without(entry, *map(folded, changes.entries())).value
    return Node({**kept, **changes.value}, entry.file, entry.place, entry.folder)


def _check_repeats(uses: Sequence[Use], roles: Sequence[Role]) -> None:
    """A variant that copies the study's list, to add to it, would apply those steps twice."""
    lists = [(use.node.file, use.node.place.rpartition("[")[0]) for use in uses]
    for index, use in enumerate(uses):
        first = lists.index(lists[index])
        earlier = (x for x, role in zip(uses[:first], roles, strict=False) if role != "period")
        if roles[index] != "period" and use in earlier:
            warn(
                "Steps that repeat an earlier one are applied twice",
                f"{use.node.place} ({use.record.name})",
                "A variant's steps follow the study's, unless it sets inherit_steps = false.",
            )
