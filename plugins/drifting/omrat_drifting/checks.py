"""Warnings of inputs and settings that make the drifting results too low, or too uncertain."""

import numpy as np
import shapely

from omrat_drifting.options import Options
from omrat_framework import Scenario, Selection, warn

_SMALL = 200.0  # metres across
_FINE_ROSE = 180  # bearings


def check(scenario: Scenario, options: Options) -> None:
    options.report(scenario)
    lines = shapely.linestrings(np.reshape([(x.start, x.end) for x in scenario.legs], (-1, 2, 2)))
    if scenario.coverage:
        edges = shapely.distance(shapely.boundary(scenario.coverage), lines)
        for index in np.flatnonzero(edges < options.reach_m):
            warn(
                "Ships can drift beyond the chart, where no data reads as deep water",
                f"leg {scenario.legs[index].id} (after {edges[index] / 1000:.1f} km)",
                "Add a wider chart, unless land closes the way.",
            )
    if not options.rose_sectors and len(options.rose) < _FINE_ROSE:
        sailed = lines[[any(x.flow.has_traffic for x in leg.lanes) for leg in scenario.legs]]
        _check_small_structures(scenario, shapely.STRtree(sailed), options.reach_m)
    weights = [weight for weight in options.rose.values() if weight]
    if len(set(weights)) > 1 and all(abs(sum(weights) / whole - 1) > 0.03 for whole in (1, 100)):
        bearing, share = max(options.shares().items(), key=lambda pair: pair[1])
        warn(
            f"The rose adds up to {sum(weights):g}, and was scaled: "
            f"{share:.0%} of ships drift towards {bearing:g} degrees",
            remedy="Give all its weights as shares, or all in percent.",
        )
    types = Selection(ship_types=tuple(options.blackout_by_ship_type))
    types.report_misses(scenario, "models.drifting.blackout_by_ship_type")


def _check_small_structures(scenario: Scenario, legs: shapely.STRtree, reach: float) -> None:
    shapes = np.array([structure.geometry for structure in scenario.structures], object)
    parts, owner = shapely.get_parts(shapes, return_index=True)
    small = np.flatnonzero(2 * shapely.minimum_bounding_radius(parts) < _SMALL)
    near = legs.query_nearest(parts[small], max_distance=reach, all_matches=False)[0]
    for index in np.unique(owner[small[near]]):
        warn(
            "Ships drift only along the rose's exact bearings, so small structures are hit too "
            "often or too seldom",
            scenario.structures[index].id,
            "Set models.drifting.rose_sectors to true.",
        )
