"""Writes reference.md from the options that the built-in plugins declare."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from omrat_framework import CausationTable, Plugins
from omrat_framework._base.node import bounds
from omrat_framework._causation.rules import CausationSettings
from omrat_framework._contract.describe import describe, options_of
from omrat_framework._scenario.gaps import Estimates
from omrat_framework._study.loading import PluginSettings, ScenarioSettings

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
CORE = {
    "[scenario]": ScenarioSettings,
    "[ships]": Estimates,
    "[causation]": CausationSettings,
    "[plugins]": PluginSettings,
    "A causation table file": CausationTable,
}
SORTS = {
    "models": "Model",
    "steps": "Step",
    "rescues": "Rescue",
    "fitters": "Fitter",
    "analyses": "Analysis",
    "formats": "Format",
    "outputs": "Output",
    "commands": "Command",
}


def table(options: Iterable[dict[str, Any]]) -> Iterator[str]:
    yield "| Option | Default | Values | Meaning |\n|---|---|---|---|"
    for x in options:
        default = (
            "required"
            if x["required"]
            else ""
            if x["default"] is None
            else f"`{json.dumps(x['default'])}`"
        )
        limits = bounds(x["minimum"], x["maximum"], x["above"]).removeprefix("of ")
        values = ", ".join(part for part in (x["unit"], limits, *(x["choices"] or ())) if part)
        yield f"| `{x['name']}` | {default} | {values} | {x['help']} |"


def lines() -> Iterator[str]:
    yield "# Reference\n\nThis page lists every option of the core and of the built-in plugins."
    for title, options in CORE.items():
        yield f"\n## {title}\n"
        yield from table(options_of(options))
    listing = describe(Plugins())
    for sort, word in SORTS.items():
        seen: dict[str, str] = {}
        for entry in (
            x for x in listing[sort] if x["distribution"] == "omrat-framework" and x["options"]
        ):
            yield f"\n## {word} {entry['name']}\n\n{entry['help']}\n"
            first = seen.setdefault(repr(entry["options"]), entry["name"])
            yield from (
                table(entry["options"])
                if first == entry["name"]
                else [f"Its options are those of {first}."]
            )


def text() -> str:
    return "\n".join(lines()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
