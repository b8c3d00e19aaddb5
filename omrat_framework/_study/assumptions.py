"""Every setting of a run, with its meaning and where its value came from."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from omrat_framework._base.node import Node, folded
from omrat_framework._base.options import fields, plain
from omrat_framework._contract.records import AccidentModel, Analysis
from omrat_framework._contract.registry import Plugins
from omrat_framework._engine.setup import Setup
from omrat_framework._results.provenance import Assumption


def assumptions(setup: Setup, layers: Sequence[Node], plugins: Plugins) -> Iterator[Assumption]:
    """`layers` are those that the setup was resolved from, in order."""
    sections: list[tuple[str, Any, Sequence[Node]]] = [
        ("ships", setup.estimates, [x.get("ships") for x in layers])
    ]
    sections += [
        (f"{section}.{n} ({use.record.name})", use.options, [use.node])
        for section, uses in (("steps", setup.steps), ("rescues", setup.rescues))
        for n, use in enumerate(uses)
    ]
    sections += [
        (f"models.{name}", options, [x.get("models").get(name) for x in layers])
        for name, options in setup.models.items()
    ]
    sections += [
        (name, options, [x.get(name) for x in layers]) for name, options in setup.analyses.items()
    ]
    sources = {f"models.{name}": x.source for name, x in plugins.all(AccidentModel).items()}
    sources |= {name: x.source for name, x in plugins.all(Analysis).items()}
    sources["ships"] = "Fits of beam and draught to length, for the ships in AIS at Bornholmsgat"
    if setup.estimates.sizes == "by_type":
        sources["ships"] += "; proportions by type from the Danish Maritime Authority's RiskEngine"
    for section, options, nodes in sections:
        origins: Mapping[str, str] = {
            folded(key): Path(x.file).name or "the scenario"
            for x in nodes
            for key in (
                attrs.fields_dict(type(options))
                if isinstance(x.value, list | tuple)
                else x.entries()
            )
        }
        for field, _, spec in fields(type(options)):
            value = plain(getattr(options, field.name))
            yield Assumption(
                section,
                field.name,
                value,
                spec.unit,
                spec.help,
                origins.get(field.name, ""),
                sources.get(section, ""),
            )
