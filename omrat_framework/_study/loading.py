"""The parts of a study that are read once: its plugins and its scenarios."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from omrat_framework._base.errors import located
from omrat_framework._base.node import Node, folded
from omrat_framework._base.notices import Notice, collecting
from omrat_framework._base.options import configure, option, plain
from omrat_framework._contract.records import Format
from omrat_framework._contract.registry import Plugins
from omrat_framework._engine.pipeline import Pipeline
from omrat_framework._engine.setup import paths_in
from omrat_framework._reading.text import read_toml
from omrat_framework._results.provenance import file_hashes
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._study.formats import format_for, read_with
from omrat_framework._study.layers import Layer, without

STUDY_VERSION = 1


@attrs.frozen
class PluginSettings:
    """The `[plugins]` section of a study."""

    disable: tuple[str, ...] = option((), help="Installed plugins not to import.")
    local: tuple[Path, ...] = option((), help="Python files to load, given --allow-local-plugins.")


@attrs.frozen
class ScenarioSettings:
    """The `[scenario]` section of a study. Its other keys are the options of the format."""

    path: Path | None = option(None, help="The scenario file. Without one, the format is layers.")
    format: str | None = option(None, help="Its format, if the file's ending does not tell.")
    crs: str | None = option(None, help="The metric CRS to work in, if not the legs' UTM zone.")


_OWN = tuple(attrs.fields_dict(ScenarioSettings))


class Source(NamedTuple):
    scenario: Scenario
    pipeline: Pipeline
    file: str
    name: str
    options: dict[str, Any]
    hashes: dict[str, str]
    notices: Sequence[Notice]


def read_study(source: str | Path | Scenario) -> Node:
    """The study file, or an empty study if the source is a scenario."""
    if isinstance(source, Scenario) or Path(source).suffix.lower() != ".toml":
        return Node({})
    document = read_toml(Path(source))
    if (version := document.get("format_version")).number(STUDY_VERSION) > STUDY_VERSION:
        raise version.error("the study is from a newer release", "Upgrade omrat-framework.")
    return document


def load_plugins(
    layers: Sequence[Node], allow_local: bool, disable: Sequence[str], files: Sequence[str | Path]
) -> Plugins:
    settings, named = PluginSettings(), Node(None)
    for layer in layers:
        settings = configure(PluginSettings, layer.get("plugins"), settings)
        named = layer.get("plugins") if layer.get("plugins").entries() else named
    allowed = {Path(file).resolve() for file in files}
    for path in settings.local:
        if not allow_local and path.resolve() not in allowed:
            raise named.error(
                f"the study wants to run the code in {path}",
                "Read that file, and if you trust it, add --allow-local-plugins.",
            )
    with located(*((named.file, named.place) if settings.disable else ())):
        return Plugins(disable=[*settings.disable, *disable], files=[*settings.local, *files])


class Sources:
    """Reads the scenario of each case. Cases that name the same files share one reading."""

    def __init__(self, given: str | Path | Scenario, study: Node, plugins: Plugins) -> None:
        self._given, self._plugins = given, plugins
        self._study = Path(study.file) if study.file else None
        self._known: list[tuple[Any, Source]] = []

    def get(self, layers: Sequence[Layer]) -> Source:
        settings, sections = self._sections(layers)
        format: Format | None = None
        chosen: Any = None
        if isinstance(self._given, Scenario):
            for section in sections:
                without(section, "crs").refuse_unread()
        else:
            with located(self._study or "", "scenario"):
                format = _format(settings, self._plugins)
            for section in [x for x in sections if x.entries()] or sections[:1]:
                chosen = configure(format.options, without(section, *_OWN), chosen, siblings=_OWN)
        for key, source in self._known:
            if key == (settings, chosen):
                return source
        self._known.append(((settings, chosen), self._read(settings, format, chosen)))
        return self._known[-1][1]

    def _sections(self, layers: Sequence[Layer]) -> tuple[ScenarioSettings, list[Node]]:
        named = None if self._study or isinstance(self._given, Scenario) else Path(self._given)
        settings, sections = ScenarioSettings(path=named), list[Node]()
        for role, node in layers:
            section, before = node.get("scenario"), settings
            others = without(section, *_OWN).entries()
            settings = configure(ScenarioSettings, without(section, *map(folded, others)), settings)
            if role in ("variant", "period") and settings.path and not before.path:
                sections = []  # a whole scenario takes the place of the study's loose files
            sections.append(section)
        return settings, sections

    def _read(self, settings: ScenarioSettings, format: Format | None, chosen: Any) -> Source:
        path, options = None, {}
        with collecting() as notices:
            if isinstance(self._given, Scenario):
                scenario = self._given
            else:
                path = settings.path or self._study
                assert path is not None and format is not None
                scenario = read_with(format, path, chosen, self._plugins)
                options = {"format": format.name, **plain(chosen)}
            first = self._known[0][1].scenario if self._known else None
            # All cases are worked in one CRS, so that their maps can be laid over each other.
            if crs := settings.crs or (
                first and first.frame.crs != scenario.frame.crs and first.frame.crs
            ):
                with located(self._study or "--set", "scenario.crs"):
                    scenario = scenario.to_crs(crs)
        scenario = _sharing(scenario, first) if first else scenario
        files = [x for x in (self._study, path) if x] + paths_in(chosen)
        name = (self._study or path or Path("scenario")).stem
        pipeline = Pipeline(scenario, self._plugins)
        return Source(
            scenario, pipeline, str(path or ""), name, options, file_hashes(files), notices
        )


def _sharing(scenario: Scenario, first: Scenario) -> Scenario:
    """The scenario with the very obstacles of the first, where they are the same."""

    def content(obstacles: Sequence[Any]) -> list[Any]:
        return [attrs.astuple(obstacle, recurse=False) for obstacle in obstacles]

    same = {
        part: getattr(first, part)
        for part in ("depths", "structures", "features")
        if content(getattr(scenario, part)) == content(getattr(first, part))
    }
    return attrs.evolve(scenario, **same)


def _format(settings: ScenarioSettings, plugins: Plugins) -> Format:
    if settings.format:
        return plugins.get(Format, settings.format)
    if settings.path is None:
        return plugins.get(Format, "layers")
    return format_for(settings.path, plugins, "read")
