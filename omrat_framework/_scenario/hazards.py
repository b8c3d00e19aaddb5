"""What is in a ship's way: the options and checks that ray-casting models have in common."""

from collections.abc import Iterator

import attrs
import numpy as np
import shapely

from omrat_framework._base.frozen import Flags, Floats
from omrat_framework._base.notices import warn
from omrat_framework._base.options import option
from omrat_framework._base.units import KNOT
from omrat_framework._geometry.chart import Chart, Window
from omrat_framework._geometry.scan import View
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.ships import Ships


@attrs.frozen
class HazardOptions:
    """Options that change what counts as a hazard. Inherit from it."""

    hull: bool = option(False, help="Widen structures by the size of the ship.")
    under_keel_margin_m: float = option(
        0.0, help="Added to the draught for grounding.", unit="m", minimum=0, maximum=100
    )
    squat: bool = option(False, help="Add squat at service speed to the draught for grounding.")
    block_coefficient: float = option(
        0.7, help="The hull's fullness, for squat.", above=0, maximum=1
    )

    def grounding_draught(self, ships: Ships) -> Floats:
        """Water this deep, or less, is a hazard."""
        squat = self.block_coefficient * (ships.speed / KNOT) ** 2 / 100 if self.squat else 0.0
        return ships.draught + self.under_keel_margin_m + squat

    def views(
        self, chart: Chart, window: Window, only: Flags, air_draught: Floats, width: Floats
    ) -> Iterator[tuple[Flags, View]]:
        """Group the ships that see the same in a window: a mask of them, and what they see.

        `only` marks the obstacles that matter, and `width` is each ship's across its path.
        """
        near = only & chart.near(window, width.max() / 2 if self.hull else 0)
        for ships, obstacles in chart.by_clearance(air_draught, near):
            if self.hull and np.isneginf(chart.depth[:-1][obstacles]).any():
                for size in np.unique(width[ships]):
                    yield ships & (width == size), chart.view(window, obstacles, size / 2)
            else:
                yield ships, chart.view(window, obstacles)

    def report(self, scenario: Scenario) -> None:
        """Warn where missing data or these options make the result too low, or too high."""
        if not scenario.depths:
            warn(
                "There are no depth areas, so the water is deep and no ship grounds or anchors",
                remedy="Unless that is meant, give a chart as scenario.depths or in a step "
                "add_depths.",
            )
        if not scenario.structures:
            warn(
                "There are no structures, so there are no allisions",
                remedy="Unless that is meant, as in the case before a wind farm is built, give "
                "them as scenario.structures or in a step add_structures.",
            )
        if any(structure.clearance is not None for structure in scenario.structures):
            for lane in scenario.lanes:
                for index in np.flatnonzero(np.isnan(lane.ships.air_draught)):
                    warn(
                        "Ship classes with unknown air draught pass under no structure",
                        lane.describe(index),
                    )
        if self.hull or not scenario.lanes or not scenario.structures:
            return
        beam = max(lane.ships.beam.max() for lane in scenario.lanes)
        parts, owner = shapely.get_parts(
            [x.geometry for x in scenario.structures], return_index=True
        )
        # For a square, a circle or a long wall, this is from one to two times its width.
        width = 4 * shapely.area(parts) / shapely.length(parts)
        for index in np.unique(owner[width < beam]):
            warn(
                "Structures narrower than the ships are hit too seldom, as ships count as points",
                scenario.structures[index].id,
                "Set models.powered.hull and models.drifting.hull to true.",
            )
