"""The parts of a study that are read once: its plugins, its scenario and its variants."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from omrat_framework._base.errors import located
from omrat_framework._base.node import Node, folded
from omrat_framework._base.options import configure, option, plain
from omrat_framework._contract.records import Format
from omrat_framework._contract.registry import Plugins
from omrat_framework._engine.setup import paths_in
from omrat_framework._reading.text import read_toml
from omrat_framework._results.provenance import file_hashes
from omrat_framework._results.publish import VARIANT_NAME
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._study.formats import format_for, read_with
from omrat_framework._study.resolve import without

STUDY_VERSION = 1
MAX_VARIANTS = 1000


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


class Source(NamedTuple):
    scenario: Scenario
    file: str
    name: str
    options: dict[str, Any]
    hashes: dict[str, str]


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


def load_scenario(
    source: str | Path | Scenario, layers: Sequence[Node], plugins: Plugins
) -> Source:
    study = Path(layers[0].file) if layers[0].file else None
    sections = [layer.get("scenario") for layer in layers]
    own = list(attrs.fields_dict(ScenarioSettings))
    settings = ScenarioSettings(
        path=None if study or isinstance(source, Scenario) else Path(source)
    )
    for section in sections:
        others = without(section, *own).entries()
        settings = configure(ScenarioSettings, without(section, *map(folded, others)), settings)
    if isinstance(source, Scenario):
        scenario, path, options = source, None, {}
        for section in sections:
            without(section, "crs").refuse_unread()
    else:
        path = settings.path or study
        assert path is not None
        with located(study or "", "scenario"):
            format = _format(settings, plugins)
        chosen: Any = None
        for section in [x for x in sections if x.entries()] or sections[:1]:
            chosen = configure(format.options, without(section, *own), chosen, siblings=own)
        scenario = read_with(format, path, chosen, plugins)
        options = {"format": format.name, **plain(chosen)}
    if settings.crs:
        with located(study or "--set", "scenario.crs"):
            scenario = scenario.to_crs(settings.crs)
    files = [x for x in (study, path) if x] + (paths_in(chosen) if path else [])
    name = (study or path or Path("scenario")).stem
    return Source(scenario, str(path or ""), name, options, file_hashes(files))


def _format(settings: ScenarioSettings, plugins: Plugins) -> Format:
    if settings.format:
        return plugins.get(Format, settings.format)
    if settings.path is None:
        return plugins.get(Format, "layers")
    return format_for(settings.path, plugins, "read")


def variants_of(layers: Sequence[Node]) -> dict[str, list[Node]]:
    variants: dict[str, list[Node]] = {}
    for layer in layers:
        for name, node in layer.get("variants").entries().items():
            twins = [x for x in variants if x != name and x.casefold() == name.casefold()]
            if twins or not VARIANT_NAME.fullmatch(name):
                raise node.error(
                    "this name cannot be the variant's own folder",
                    "Use letters, digits, spaces, - and _, and differ by more than letter case.",
                )
            variants.setdefault(name, []).append(node)
            if len(variants) > MAX_VARIANTS:
                raise node.error(f"there are more than {MAX_VARIANTS} variants", "Split the study.")
    return variants
