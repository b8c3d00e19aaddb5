"""Anchors that drifting ships drop and drag across a subsea cable."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np
import shapely

from omrat_framework import (
    AccidentModel,
    Candidates,
    Kind,
    Lane,
    Needed,
    Scenario,
    Spots,
    hookimpl,
    option,
)


@attrs.frozen
class Options:
    drag_m: float = option(
        200.0, help="How far an anchor drags before it holds.", unit="m", above=0
    )
    starts: int = option(
        5000, help="Blackout positions to try in a lane.", minimum=100, maximum=1e6
    )


def lanes(scenario: Scenario) -> tuple[Lane, ...]:
    return scenario.lanes


def compute(
    scenario: Scenario, options: Options, unit: Lane, needs: Mapping[str, Needed]
) -> Iterator[Candidates]:
    """A ship lets go at the first water shallow enough, unless wrecked or repaired by then."""
    drifting = needs["drifting"].details
    classes = drifting["drifting_blackouts"].where(leg=unit.leg.id, direction=unit.direction)
    repair, starts = drifting["drifting_repair"], unit.sample(options.starts)
    for wind in drifting["drifting_rose"].rows():
        heading = scenario.frame.heading(wind["bearing_deg"])
        rays = scenario.chart.cast(starts, heading, reach=repair["distance_m"].max())
        for ship in classes.rows():
            drop, _ = rays.first(np.nextafter(ship["anchor_depth_m"], 0))
            wreck, _ = rays.first(ship["grounding_draught_m"])
            afloat = drop < wreck
            drop, stop = drop[afloat], np.minimum(drop + options.drag_m, wreck)[afloat]
            drags = shapely.linestrings(
                starts[afloat, None] + np.stack([drop, stop], 1)[..., None] * heading
            )
            adrift = np.interp(drop, repair["distance_m"], repair["not_repaired"])
            for cable in scenario.layer("cables"):
                hit = shapely.intersects(cable.geometry, drags)
                per_year = np.zeros(len(unit.ships))
                per_year[ship["ship_class"]] = (
                    ship["blackouts"] * wind["share"] * adrift[hit].sum() / len(starts)
                )
                where = cable.geometry.project(shapely.centroid(drags[hit] & cable.geometry))
                yield Candidates(
                    "cable_damage", per_year, unit, obstacle=cable, spots=Spots(adrift[hit], where)
                )


@hookimpl
def omrat_accident_models() -> Iterator[AccidentModel]:
    source = "An illustration: one crew in ten lets go in spite of a charted cable"
    yield AccidentModel(
        "cable",
        help="Anchors of drifting ships on the lines of the layer 'cables'.",
        kinds=[Kind("cable_damage", causation=0.1, source=source)],
        options=Options,
        units=lanes,
        compute=compute,
        needs=["drifting"],
        layers=["cables"],
    )
