"""A scenario from the files that a study names."""

from collections.abc import Mapping
from pathlib import Path

import attrs

from omrat_framework import InputError, Plugins, Scenario, gis, option
from omrat_io_layers.areas import add_area_traffic
from omrat_io_layers.columns import TABLES
from omrat_io_layers.depths import Charts, add_depths
from omrat_io_layers.flows import with_traffic


@attrs.frozen
class Files(Charts):
    legs: gis.Source | None = option(None, help="Lines. A polyline is a chain of legs.")
    traffic: gis.Source | None = option(None, help="A row for each ship class on each flow.")
    lateral: gis.Source | None = option(None, help="A row for each part of a lateral distribution.")
    offsets: gis.Source | None = option(None, help="Observed offsets, for the step fit_lateral.")
    turns: gis.Source | None = option(None, help="Turning shares.")
    flows: gis.Source | None = option(None, help="Labels, check intervals and overruns.")
    area_traffic: tuple[gis.Source, ...] = option(
        (), help="Polygons of ships that follow no route, with a row for each ship class."
    )
    structures: tuple[gis.StructureSource, ...] = option((), help="Layers of structures.")
    layers: Mapping[str, gis.Source] = option({}, help="Extra layers for models, by name.")


def read(path: Path, options: Files, plugins: Plugins) -> Scenario:
    if options.legs is None:
        raise InputError(
            "the study names no scenario",
            'Under [scenario], give path = "FILE", or legs, traffic and lateral.',
            file=path,
        )
    scenario = with_traffic(gis.read_legs(options.legs), {x: getattr(options, x) for x in TABLES})
    for areas in options.area_traffic:
        scenario = add_area_traffic(scenario, areas)
    scenario = add_depths(scenario, options, plugins)
    for structures in options.structures:
        scenario = structures.add_to(scenario)
    for name, source in options.layers.items():
        scenario = gis.add_layer(scenario, name, source)
    return scenario
