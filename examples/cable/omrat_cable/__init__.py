"""Anchors that drifting ships drop and drag across a subsea cable."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np
import shapely

import omrat_framework as omrat
from omrat_framework.geometry import drift


@attrs.frozen
class Options:
    drag_m: float = omrat.option(200.0, help="How far an anchor drags.", unit="m", above=0)
    starts: int = omrat.option(5000, help="Blackouts to try in a lane.", minimum=100, maximum=1e6)


def lanes(scenario: omrat.Scenario) -> tuple[omrat.Lane, ...]:
    return scenario.lanes


def compute(
    scenario: omrat.Scenario, options: Options, unit: omrat.Lane, needs: Mapping[str, omrat.Needed]
) -> Iterator[omrat.Candidates]:
    """A ship lets go at the first water shallow enough, unless wrecked or repaired by then."""
    drifting, starts = needs["drifting"].options, unit.sample(options.starts)
    metres_an_hour = drifting.drift_speed_knots * omrat.KNOT * omrat.HOUR
    for bearing, share in drifting.directions():
        found = drift(scenario, starts, bearing, unit.ships, drifting)
        start, ship = np.nonzero(np.isfinite(found.anchor_distance))
        drop = found.anchor_distance[start, ship]
        ends = np.column_stack(
            [drop, np.minimum(drop + options.drag_m, found.distance[start, ship])]
        )
        drags = shapely.linestrings(
            starts[start, None] + ends[..., None] * scenario.frame.heading(bearing)
        )
        adrift = drifting.repair.longer_than(drop / metres_an_hour)
        per_year = drifting.blackouts(unit)[ship] * share * adrift / len(starts)
        for cable in scenario.layer("cables"):
            hit = shapely.intersects(cable.geometry, drags)
            where = cable.geometry.project(shapely.centroid(drags[hit] & cable.geometry))
            by_class = np.bincount(ship[hit], per_year[hit], len(unit.ships))
            spots = omrat.Spots(per_year[hit], where)
            yield omrat.Candidates("cable_damage", by_class, unit, obstacle=cable, spots=spots)


@omrat.hookimpl
def omrat_accident_models() -> Iterator[omrat.AccidentModel]:
    source = "An illustration: one crew in ten lets go in spite of a charted cable"
    yield omrat.AccidentModel(
        "cable",
        help="Anchors of drifting ships on the lines of the layer 'cables'.",
        kinds=[omrat.Kind("cable_damage", causation=0.1, source=source)],
        options=Options,
        units=lanes,
        compute=compute,
        needs=["drifting"],
        layers=["cables"],
    )
