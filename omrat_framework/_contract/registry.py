"""Finding plugins, and looking up what they offer."""

import hashlib
import os
import pickle
import re
import sys
import threading
import types
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import importlib_metadata
import pluggy

from omrat_framework._base.errors import InputError, PluginError, blamed, shown, suggest
from omrat_framework._base.node import folded
from omrat_framework._contract import hooks
from omrat_framework._contract.records import AccidentModel, Kind
from omrat_framework._contract.reserved import RESERVED
from omrat_framework._reading.text import read_text

GROUP = "omrat.plugins"
R = TypeVar("R")
_SELDOM = {"omrat_steps", "omrat_distribution_fitters", "omrat_commands", "omrat_rescues"}
_registering = threading.Lock()


class Origin(NamedTuple):
    plugin: str
    distribution: str
    version: str

    @property
    def built_in(self) -> bool:
        return self.distribution == "omrat-framework"

    def __str__(self) -> str:
        return f"plugin {self.plugin!r} ({f'{self.distribution} {self.version}'.strip()})"


class Plugins:
    """The installed plugins, less those in `disable`, which are never imported.

    `files` are local `.py` files to load as well, and `extra` are modules or other objects
    with hook implementations. The variable OMRAT_DISABLE adds comma-separated names to `disable`.
    """

    def __init__(
        self,
        *,
        disable: Iterable[str] = (),
        files: Iterable[str | Path] = (),
        extra: Iterable[object] = (),
    ) -> None:
        self.files = tuple(dict.fromkeys(Path(file).resolve() for file in files))
        self.origins: list[Origin] = []
        self.broken: dict[Origin, str] = {}
        self.displaced: list[str] = []  # built-in records that gave way to an outside one
        self._records: dict[type, dict[str, tuple[Any, Origin]]] = {s: {} for s in hooks.SORTS}
        self._waiting: dict[str, list[tuple[Origin, Callable[[], Any]]]] = {}
        self._kinds: dict[str, tuple[Kind, Origin]] = {}
        points = sorted(
            importlib_metadata.entry_points(group=GROUP), key=lambda p: (p.name, p.value)
        )
        names = {point.name for point in points}
        for name in (disable := tuple(disable)):
            if name not in names:
                raise InputError(f"there is no plugin {name!r} to disable", suggest(name, names))
        always = os.environ.get("OMRAT_DISABLE", "").replace(",", " ").split()
        self.disabled = tuple(sorted(names & {*disable, *always}))
        for point in points:
            if point.name not in self.disabled:
                self._add_installed(point)
        self.installed = tuple(self.origins)
        self._sources = {path: read_text(path) for path in self.files}
        for path, source in self._sources.items():
            origin = Origin(path.stem, path.name, _digest(source))
            with blamed(str(origin)):
                self._add(origin, _offers(_hooks(_load_source(path, source))))
        for plugin in extra:
            origin = Origin(getattr(plugin, "__name__", type(plugin).__name__), "in memory", "")
            with blamed(str(origin)):
                self._add(origin, _offers(_hooks(plugin)))
        if not all(origin.built_in for origin in self.origins):
            for sort in hooks.SORTS:  # so that every clash of names shows now
                self._named(sort)

    def all(self, sort: type[R]) -> Mapping[str, R]:
        """The records of one sort, such as `AccidentModel`, by name."""
        return {name: record for name, (record, _) in sorted(self._named(sort).items())}

    def get(self, sort: type[R], name: str) -> R:
        for known, record in self.all(sort).items():
            if folded(known) == folded(name):
                return record
        remedy = suggest(name, self._named(sort))
        if self.disabled:
            remedy += f" Switched off: {', '.join(self.disabled)}."
        for origin, reason in self.broken.items():
            remedy += f" The {origin} failed to load: {reason}."
        raise InputError(f"unknown {hooks.SORTS[sort][1]} {shown(name)}", remedy)

    def origin(self, record: Any) -> Origin:
        return self._named(_sort_of(record))[record.name][1]

    def pack(self, value: Any) -> bytes:
        """For executors: a pickle that any worker can load, since local plugins come along."""
        try:
            return pickle.dumps(_Parcel(self._sources, pickle.dumps(value, 5)), 5)
        except Exception as error:
            raise PluginError(
                f"The work cannot be sent to a worker: {error}. A plugin's functions, options and "
                "units must be defined at the top level of a module."
            ) from error

    def culprit(self, record: Any) -> str:
        """A record as an error message names it."""
        return f"The {hooks.SORTS[_sort_of(record)][1]} {record.name!r} of {self.origin(record)}"

    @property
    def kinds(self) -> Mapping[str, Kind]:
        """The kinds of every model, run or not."""
        return {name: kind for name, (kind, _) in self._kinds.items()}

    def _named(self, sort: type) -> dict[str, tuple[Any, Origin]]:
        hook = hooks.SORTS[sort][0]
        for origin, function in self._waiting.pop(hook, ()):
            self._file(origin, _offers({hook: function}))
        return self._records[sort]

    def _put(self, model: AccidentModel) -> None:
        """Add a model under test, in place of an installed one of the same name."""
        self._drop(AccidentModel, model.name)
        self._add(Origin(model.name, "under test", ""), [model])

    def _add_installed(self, point: importlib_metadata.EntryPoint) -> None:
        origin = Origin(point.name, *distribution(cast(Any, point.dist)))
        try:
            plugin = point.load()
            if origin.built_in:
                found = _own_hooks(plugin)
                # Ours are known to work, so those that a run seldom needs are called when it does.
                for name in found.keys() & _SELDOM:
                    self._waiting.setdefault(name, []).append((origin, found.pop(name)))
            else:
                found = _hooks(plugin)
            records = _offers(found)
        except (Exception, SystemExit) as error:
            self.broken[origin] = f"{type(error).__name__}: {error}"
        else:
            self._add(origin, records)

    def _add(self, origin: Origin, records: list[Any]) -> None:
        self.origins.append(origin)
        self._file(origin, records)

    def _file(self, origin: Origin, records: list[Any]) -> None:
        for record in records:
            sort = _sort_of(record)
            named, what = self._named(sort), hooks.SORTS[sort][1]
            for rival, owner in [x for x in named.values() if _names(x[0]) & _names(record)]:
                ours, winner = (rival, origin) if owner.built_in else (record, owner)
                if owner.built_in != origin.built_in and ours.name not in RESERVED[what]:
                    self.displaced.append(f"the {what} {ours.name!r}, by the {winner}")
                    if ours is record:
                        break
                    self._drop(sort, rival.name)
            else:
                _claim(named, record, origin, what)
                for kind in _kinds_of(record):
                    _claim(self._kinds, kind, origin, "kind")

    def _drop(self, sort: type, name: str) -> None:
        record, _ = self._named(sort).pop(name, (None, None))
        for kind in _kinds_of(record):
            del self._kinds[kind.name]


def _load_source(path: Path, source: str) -> types.ModuleType:
    """Import a single-file plugin, under a name that is the same in every process."""
    name = f"omrat_local_{_digest(source)}"
    if name not in sys.modules:
        module = sys.modules[name] = types.ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, path, "exec"), module.__dict__)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _digest(source: str) -> str:
    return hashlib.sha256(source.encode()).hexdigest()[:12]


class _Parcel(NamedTuple):
    """Unpickles as its contents, once the local plugins that they refer to are imported."""

    sources: dict[Path, str]
    contents: bytes

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _opened, tuple(self)


def _opened(sources: dict[Path, str], contents: bytes) -> Any:
    for path, source in sources.items():
        _load_source(path, source)
    return pickle.loads(contents)


@cache
def distribution(dist: Any) -> tuple[str, str]:
    """Its name and version. Parsing all the metadata, which hold the README, is slow."""
    if dist is None:
        return "", ""
    found = re.search(r"^Name: (.+)\nVersion: (.+)$", dist.read_text("METADATA") or "", re.M)
    return (found[1], found[2]) if found else (dist.name, dist.version)


@cache
def _manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("omrat")
    manager.add_hookspecs(hooks)
    return manager


def _hooks(plugin: object) -> dict[str, Callable[[], Any]]:
    """The function that a plugin gives for each hook, once pluggy has checked them."""
    known = {hook for hook, _ in hooks.SORTS.values()}
    found: dict[str, Callable[[], Any]] = {}
    with _registering:
        manager = _manager()
        try:
            manager.register(plugin, "the one plugin")
            callers = {x.name: x.get_hookimpls() for x in manager.get_hookcallers(plugin) or []}
        finally:
            manager.unregister(name="the one plugin")
    if not callers:
        raise ValueError("it implements no hook; mark each with @omrat_framework.hookimpl")
    for name, implementations in callers.items():
        if name in known:
            found[name] = partial(_results_of, [x.function for x in implementations])
        elif not all(implementation.optionalhook for implementation in implementations):
            raise ValueError(f"unknown hook {name!r}. {suggest(name, known)}")
    return found


def _own_hooks(plugin: object) -> dict[str, Callable[[], Any]]:
    """The same for a built-in plugin, which the tests have had pluggy check."""
    names = dict.fromkeys(hook for hook, _ in hooks.SORTS.values() if hasattr(plugin, hook))
    return {name: partial(_results_of, [getattr(plugin, name)]) for name in names}


def _results_of(functions: list[Callable[[], Any]]) -> list[Any]:
    return [result for function in reversed(functions) if (result := function()) is not None]


def _offers(functions: Mapping[str, Callable[[], Any]]) -> list[Any]:
    records = []
    for name, function in functions.items():
        sorts = tuple(sort for sort, (hook, _) in hooks.SORTS.items() if hook == name)
        if not (results := function()):
            raise TypeError(
                f"{name} returned nothing. Put yield before each {sorts[0].__name__}, "
                "or return () if there is none"
            )
        for result in results:
            for record in [result] if isinstance(result, sorts) else result:
                if not isinstance(record, sorts):
                    raise TypeError(f"{name} must yield {sorts[0].__name__} records")
                records.append(record)
    return records


def _sort_of(record: Any) -> type:
    return next(sort for sort in hooks.SORTS if isinstance(record, sort))


def _kinds_of(record: Any) -> Iterable[Kind]:
    return record.kinds if isinstance(record, AccidentModel) else ()


def _names(record: Any) -> set[tuple[str, str]]:
    return {("record", record.name), *(("kind", kind.name) for kind in _kinds_of(record))}


def _claim(taken: dict[str, Any], record: Any, origin: Origin, what: str) -> None:
    if record.name in taken:
        raise InputError(
            f"the {what} {record.name!r} comes from both {taken[record.name][1]} and {origin}",
            "Rename one, or switch one off with --disable NAME.",
        )
    taken[record.name] = (record, origin)
