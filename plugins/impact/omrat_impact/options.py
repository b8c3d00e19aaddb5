"""The settings of the impact analysis."""

import attrs

from omrat_framework import option

ADRIFT = ("drifting_allision", "area_drifting_allision")


@attrs.frozen
class Options:
    design_frequency: float = option(
        1e-4,
        help="Give the energy and force that are reached this often.",
        unit="per year",
        above=0,
        maximum=1,
    )
    structures: tuple[str, ...] = option(
        (), help="Only these structures or groups; * and ? are wildcards."
    )
    block_coefficient: float = option(
        0.7, help="The hull's fullness, where the traffic does not give it.", above=0, maximum=1
    )
    added_mass: float = option(
        0.05, help="The water that moves with a ship under power, as a share of it.", minimum=0
    )
    added_mass_adrift: float = option(
        0.4, help="The same for a ship that drifts sideways.", minimum=0
    )
    kinds_adrift: tuple[str, ...] = option(
        ADRIFT,
        help="The kinds that strike at the drift speed. All others strike at the ship's own speed.",
    )
    deadweight_share: float = option(
        0.7,
        help="Deadweight as a share of mass, only to judge the range of the force formula.",
        above=0,
        maximum=1,
    )
    curves: int = option(40, help="How many of the worst structures get curves.", minimum=1)
