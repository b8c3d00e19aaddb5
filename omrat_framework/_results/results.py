"""The outcome of a run."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from omrat_framework._base import figures
from omrat_framework._base.errors import InputError, suggest
from omrat_framework._base.extras import require
from omrat_framework._base.frozen import FrozenMap
from omrat_framework._base.node import Node
from omrat_framework._base.notices import Notice, collecting, counted
from omrat_framework._base.options import plain
from omrat_framework._base.table import Table
from omrat_framework._causation.rules import resolve_causation
from omrat_framework._contract.calling import call
from omrat_framework._contract.findings import BY_CLASS
from omrat_framework._contract.records import Output
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.sections import Section
from omrat_framework._contract.tables import CausationTable
from omrat_framework._results.groupings import Groupings
from omrat_framework._results.layers import map_layers
from omrat_framework._results.ledger import Ledger, Part
from omrat_framework._results.provenance import Assumption, MethodUsed, file_hashes
from omrat_framework._results.publish import Publication, publish
from omrat_framework._results.stretches import stretches_by_class
from omrat_framework._scenario.scenario import SAMPLE

FORMAT_VERSION = 1


class Found(NamedTuple):
    """What the analyses return."""

    entries: Mapping[str, Any] = FrozenMap({})
    sections: Mapping[str, Section] = FrozenMap({})
    notices: Sequence[Notice] = ()


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Results(Groupings):
    """Frequencies a year. `table` has every row; all else here is a grouping of it.

    `sweeps` has, for each variant that sweeps, the variants that it became and their settings.
    `method` has the name, the source and the changes of the method, if there is one. Results of a
    period are its yearly rates, and have its `share` of the year.
    """

    title: str = ""
    variants: Mapping[str, "Results"] = FrozenMap({})
    sweeps: Mapping[str, Mapping[str, Mapping[str, Any]]] = FrozenMap({})
    share: float = 1.0
    assumptions: Sequence[Assumption]
    method: MethodUsed | None = None
    _notices: Sequence[Notice]
    _provenance: Mapping[str, Any]
    _outputs: Mapping[str, Any]
    _plugins: Plugins
    _asked_for: frozenset[str]  # the costly details
    _analyse: Callable[["Results"], Found] | None = None
    _analysed: Found | None = None  # if that has been done already

    def __repr__(self) -> str:
        return f"<Results: {self.accidents:.3g} accidents a year, {len(self.warnings)} warnings>"

    @property
    def analyses(self) -> Mapping[str, Any]:
        """The analyses' entries in the summary."""
        return self._found.entries

    @property
    def sections(self) -> Mapping[str, Section]:
        """The analyses' tables and charts."""
        return self._found.sections

    @cached_property
    def periods(self) -> Mapping[str, "Results"]:
        """The results of each period, as if it lasted all year. These are their weighted sum."""
        return {
            part.period: attrs.evolve(
                self._bare(),
                title=f"{self.title}: {part.period}",
                kinds=part.ledger.kinds,
                parts=(Part("", 1.0, part.ledger),),
                share=part.share,
            )
            for part in self._parts
            if part.period
        }

    @cached_property
    def stretches_by_class(self) -> Table:
        """`stretches` for each lane and ship class. The run must ask for "spots_by_class"."""
        if BY_CLASS not in self._asked_for:
            raise InputError(
                "the run did not keep the hits of each ship class apart",
                f"Give details=[{BY_CLASS!r}] to run, or to your Analysis or Output.",
            )
        return stretches_by_class(self._entries, self.kinds)

    @cached_property
    def layers(self) -> Mapping[str, Table]:
        """Legs, waypoints, obstacles, stretches, and any areas or features, with their geometry."""
        return map_layers(self)

    def plot(self, kind: str | None = None) -> Any:
        """The map of all accidents, or of one kind, as a figure that a notebook shows."""
        if kind is not None and kind not in self.kinds:
            raise InputError(f"there is no kind {kind!r}", suggest(kind, self.kinds))
        for output in self._plugins.all(Output).values():
            if output.figure:
                return call(output.figure, results=self, kind=kind)
        raise InputError("no plugin can draw the map", "Switch the plugin report on again.")

    def to_pandas(self) -> Any:
        """`table` as a DataFrame."""
        require("notebook", "pandas")
        import pandas

        return pandas.DataFrame(self.table.to_dict())

    def to_geopandas(self, layer: str = "legs") -> Any:
        """One of `layers`, or a detail with geometry, as a GeoDataFrame in the scenario's CRS."""
        require("notebook", "geopandas")
        import geopandas

        tables = {
            **self.layers,
            **{n: x for n, x in self.details.items() if "geometry" in x.columns},
        }
        if layer not in tables:
            raise InputError(f"there is no layer {layer!r}", suggest(layer, tables))
        return geopandas.GeoDataFrame(tables[layer].to_dict(), crs=self.scenario.frame.crs)

    def _repr_html_(self) -> str:
        rows = [(self.kinds[kind].label, total) for kind, total in self.totals.items()]
        cells = "".join(
            f"<tr><th>{escape(label)}</th><td>{figures.frequency(x)}</td>"
            f"<td>{figures.return_period(x)}</td></tr>"
            for label, x in (*rows, ("All accidents", self.accidents))
        )
        notes = "".join(f"<li>{escape(line)}</li>" for line in self.warnings)
        header = "<tr><th>Kind</th><th>Per year</th><th>Years between</th></tr>"
        return f"<table>{header}{cells}</table><ul>{notes}</ul>"

    @cached_property
    def details(self) -> Mapping[str, Table]:
        """The working that the models publish, by name. With periods, that of the longest one."""
        return self._main.ledger.findings.detail_tables()

    @property
    def warnings(self) -> tuple[str, ...]:
        ledgers = [part.ledger for part in self._parts]
        found = [notice for x in ledgers for notice in (*x.findings.notices, *x.notices)]
        return counted([*self._notices, *found, *self._found.notices])

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """Input hashes, plugin versions, every resolved option, and the causation rules used."""
        tables = dict.fromkeys(x for part in self._parts for x in part.ledger.causation.files)
        inputs = self._provenance["inputs"] | file_hashes(tables)
        found = {**self._provenance, "inputs": inputs, "causation": self._main.ledger.provenance}
        if self.periods:
            found["periods"] = {
                period: {"options": found["periods"][period], "causation": ledger.provenance}
                for period, _, ledger in self._parts
            }
        return found

    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds."""
        summary = {
            "format_version": FORMAT_VERSION,
            "title": self.title,
            "totals": self.totals,
            "accidents": self.accidents,
            "kinds": {n: {"label": k.label, "accident": k.accident} for n, k in self.kinds.items()},
            "by_leg": self.by_leg,
            "by_waypoint": self.by_waypoint,
            "by_obstacle": self.by_obstacle,
            **self.analyses,
            "warnings": list(self.warnings),
            "provenance": self.provenance,
        }
        routed = any(len(route.legs) > 1 for route in self.scenario.routes)
        optional = {
            "by_route": routed and self.by_route,
            "by_area": self.by_area,
            "lateral_fits": self._fits(),
            SAMPLE: plain(self.scenario.attributes.get(SAMPLE)),
            "method": self.method
            and self.method._asdict() | {"changes": [x._asdict() for x in self.method.changes]},
            "periods": {n: {"share": x.share, "totals": x.totals} for n, x in self.periods.items()},
            "variants": {name: x.totals for name, x in self.variants.items()},
            "sweeps": plain(self.sweeps),
        }
        # An analysis from before one of these keys existed keeps its own entry.
        return summary | {key: x for key, x in optional.items() if x and key not in summary}

    def reprice(
        self, table: str | Path | CausationTable, adjustments: Sequence[str] | None = None
    ) -> "Results":
        """The same candidates under another table, without a new run of the models.

        The named adjustments stay, unless others are given. The analyses are done again when they
        are first looked at. Variants are left behind, since they would be out of date.
        """
        parts = []
        with collecting() as notices:
            for part in self._parts:
                old = part.ledger
                named = old.causation.named if adjustments is None else adjustments
                layers = [Node({"table": table}), Node({"adjustments": named})]
                causation = resolve_causation(Node(None), layers, self._plugins)
                parts.append(
                    part._replace(ledger=Ledger(old.scenario, old.findings, causation, old.kinds))
                )
        notices = [*self._notices, *notices]
        return attrs.evolve(
            self._bare(), parts=tuple(parts), notices=notices, analyse=self._analyse
        )

    def write(self, folder: str | Path) -> list[Path]:
        """Write the outputs, and each variant's in a subfolder: all of them, or none."""
        cases = {
            name: Publication(x, x._outputs, x.provenance["inputs"])
            for name, x in {"": self, **self.variants}.items()
        }
        return publish(cases, Path(folder), self._plugins)

    def _bare(self) -> "Results":
        return attrs.evolve(self, variants={}, sweeps={}, analyse=None, analysed=None)

    @cached_property
    def _found(self) -> Found:
        return self._analysed or (self._analyse(self._bare()) if self._analyse else Found())

    def _fits(self) -> list[dict[str, Any]]:
        return [
            {"leg": lane.leg.id, "direction": lane.direction}
            | {k: x for k, x in lane.flow.attributes.items() if k.startswith(("fit_", "fitter"))}
            for lane in self.scenario.lanes
            if "fitter" in lane.flow.attributes
        ]
