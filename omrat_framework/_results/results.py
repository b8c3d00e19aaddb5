"""The outcome of a run."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from omrat_framework._base import figures
from omrat_framework._base.errors import InputError, suggest
from omrat_framework._base.extras import require
from omrat_framework._base.frozen import Floats, FrozenMap
from omrat_framework._base.node import Node
from omrat_framework._base.notices import Notice, collecting, counted
from omrat_framework._base.table import Table
from omrat_framework._causation.pricing import Pricing
from omrat_framework._causation.rules import Causation, resolve_causation
from omrat_framework._contract.findings import Findings, lane_of, outline_of
from omrat_framework._contract.records import Kind
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.tables import CausationTable
from omrat_framework._geometry.columns import add_up
from omrat_framework._results.layers import map_layers
from omrat_framework._results.provenance import Assumption, file_hashes
from omrat_framework._results.publish import publish
from omrat_framework._results.rows import tidy
from omrat_framework._scenario.legs import Lane
from omrat_framework._scenario.scenario import Scenario

FORMAT_VERSION = 1


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Results:
    """Frequencies a year. `table` has every row; all else here is a grouping of it."""

    scenario: Scenario
    kinds: Mapping[str, Kind]
    title: str = ""
    variants: Mapping[str, "Results"] = FrozenMap({})
    analyses: Mapping[str, Any] = FrozenMap({})  # their entries in the summary
    assumptions: Sequence[Assumption]
    _findings: Findings
    _causation: Causation
    _notices: Sequence[Notice]
    _provenance: Mapping[str, Any]
    _outputs: Mapping[str, Any]
    _plugins: Plugins

    def __attrs_post_init__(self) -> None:
        _ = self._prices  # a table that cannot be applied fails the run, not a later look-up

    def __repr__(self) -> str:
        return f"<Results: {self.accidents:.3g} accidents a year, {len(self.warnings)} warnings>"

    @cached_property
    def _prices(self) -> tuple[list[Floats], dict[str, Any], list[Notice]]:
        with collecting() as notices:
            pricing = Pricing(self._causation, self.kinds, self.scenario)
            factors = [pricing.factors(block) for block in self._findings.blocks]
            pricing.report_misses()
        return factors, pricing.provenance(), notices

    @cached_property
    def table(self) -> Table:
        return tidy(self._findings.blocks, self.scenario, self.kinds, self._prices[0])

    @cached_property
    def places(self) -> Table:
        """`table` summed over the ship classes. A row names a leg or a waypoint, not both."""
        blocks = self._findings.blocks
        texts = {
            "kind": [block.kind for block in blocks],
            "leg": [block.lane[0] if block.lane and not block.waypoint else "" for block in blocks],
            "waypoint": [block.waypoint for block in blocks],
            "obstacle_layer": [block.obstacle[0] for block in blocks],
            "obstacle": [block.obstacle[1] for block in blocks],
        }
        sums = [block.candidates @ x for block, x in zip(blocks, self._prices[0], strict=True)]
        columns = {name: np.array(values, object) for name, values in texts.items()}
        return Table(columns | {"frequency": np.array(sums, float)})

    @cached_property
    def totals(self) -> dict[str, float]:
        """The frequency of every kind of every model that ran."""
        return dict.fromkeys(self.kinds, 0.0) | self.places.sum("frequency", "kind")

    @property
    def accidents(self) -> float:
        """The total of the kinds that are accidents."""
        return sum(total for kind, total in self.totals.items() if self.kinds[kind].accident)

    @cached_property
    def by_leg(self) -> dict[str, dict[str, float]]:
        """By kind and leg id, for the kinds that happen on legs."""
        return self._by("leg", [leg.id for leg in self.scenario.legs], at_waypoints=False)

    @cached_property
    def by_waypoint(self) -> dict[str, dict[str, float]]:
        """By kind and waypoint id, for the kinds that happen at waypoints."""
        return self._by("waypoint", [x.id for x in self.scenario.waypoints], at_waypoints=True)

    def _by(self, column: str, ids: list[str], at_waypoints: bool) -> dict[str, dict[str, float]]:
        sums = self.places.sum("frequency", ("kind", column))
        kinds = [name for name, kind in self.kinds.items() if kind.at_waypoints == at_waypoints]
        return {kind: {id: sums.get((kind, id), 0.0) for id in ids} for kind in kinds}

    @cached_property
    def by_obstacle(self) -> dict[str, dict[str, float]]:
        """By kind and "layer/id", for the obstacles that are hit."""
        sums = self.places.sum("frequency", ("kind", "obstacle_layer", "obstacle"))
        found: dict[str, dict[str, float]] = {}
        for (kind, layer, id), frequency in sums.items():
            if layer:
                found.setdefault(kind, {})[f"{layer}/{id}"] = frequency
        return found

    @cached_property
    def stretches(self) -> Table:
        """Frequencies by kind on stretches of the obstacles' outlines, with their geometry."""
        parts: dict[tuple[str, tuple[str, str]], list[Any]] = {}
        for block, frequency in zip(self._findings.blocks, self.places["frequency"], strict=True):
            if len(block.stretches):
                part = (block.stretches, block.shares * frequency)
                parts.setdefault((block.kind, block.obstacle), []).append(part)
        text, number = np.empty(0, object), np.empty(0)
        names = ("kind", "obstacle_layer", "obstacle", "stretch", "frequency", "geometry")
        rows: list[Any] = [(text, text, text, np.empty(0, np.intp), number, text)]
        for (kind, obstacle), pairs in parts.items():
            sums = np.bincount(*(np.concatenate(column) for column in zip(*pairs, strict=True)))
            if len(used := np.flatnonzero(sums)):
                lines = outline_of(self.scenario.obstacles[obstacle]).stretches(used)
                rows.append((kind, *obstacle, used, sums[used], lines))
        return Table.stack([Table(dict(zip(names, row, strict=True))) for row in rows])

    @cached_property
    def by_ship_class(self) -> dict[tuple[str, Lane], Floats]:
        """By kind and lane, for each of its ship classes. Each ship has half of a collision."""
        sums: dict[tuple[str, Lane], Floats] = {}
        for block, factors in zip(self._findings.blocks, self._prices[0], strict=True):
            frequency = block.candidates * factors / (2 if block.other else 1)
            for key, ships in ((block.lane, block.ship), (block.other, block.other_ship)):
                if key:
                    lane = lane_of(self.scenario, key)
                    part = add_up(ships, frequency, len(lane.ships))
                    sums[block.kind, lane] = part + sums.get((block.kind, lane), 0.0)
        return sums

    @cached_property
    def layers(self) -> Mapping[str, Table]:
        """Legs, waypoints, obstacles, stretches and any extra features, with their geometry."""
        return map_layers(self)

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
        """The working that the models publish, by name."""
        return self._findings.detail_tables()

    @property
    def warnings(self) -> tuple[str, ...]:
        return counted([*self._notices, *self._findings.notices, *self._prices[2]])

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """Input hashes, plugin versions, every resolved option, and the causation rules used."""
        inputs = self._provenance["inputs"] | file_hashes(self._causation.files)
        return {**self._provenance, "inputs": inputs, "causation": self._prices[1]}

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
        fits = [
            {"leg": lane.leg.id, "direction": lane.direction}
            | {
                key: x
                for key, x in lane.flow.attributes.items()
                if key.startswith(("fit_", "fitter"))
            }
            for lane in self.scenario.lanes
            if "fitter" in lane.flow.attributes
        ]
        if fits:
            summary["lateral_fits"] = fits
        if self.variants:
            summary["variants"] = {name: x.totals for name, x in self.variants.items()}
        return summary

    def reprice(
        self, table: str | Path | CausationTable, adjustments: Sequence[str] | None = None
    ) -> "Results":
        """The same candidates under another table. No model runs.

        The named adjustments stay, unless others are given. Variants and analyses are left behind,
        since they would be out of date."""
        adjustments = self._causation.named if adjustments is None else adjustments
        layers = [Node({"table": table}), Node({"adjustments": adjustments})]
        with collecting() as notices:
            causation = resolve_causation(Node(None), layers, self._plugins)
        return attrs.evolve(
            self, causation=causation, notices=[*self._notices, *notices], variants={}, analyses={}
        )

    def write(self, folder: str | Path) -> list[Path]:
        """Write the outputs, and each variant's in a subfolder: all of them, or none."""
        return publish(self, Path(folder))
