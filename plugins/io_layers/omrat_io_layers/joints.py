"""Where separate legs met when a file was written, to tell when an edit pulls them apart."""

import math

from omrat_framework import Leg, Scenario, warn
from omrat_framework.reading import Node
from omrat_io_layers.names import SAME_POINT, LegNames


def joints_of(scenario: Scenario) -> dict[str, list[str]]:
    """For each leg, the later ones that it meets. The parts of a route need no such note."""
    names, joints = LegNames(scenario, {}), {}
    order = {leg: index for index, leg in enumerate(scenario.legs)}
    for leg in scenario.legs:
        met = [
            other.id
            for lane in leg.lanes
            for other in names.at_end_of(lane)
            if order[other] > order[leg] and not (leg.part_of and leg.part_of == other.part_of)
        ]
        if met:
            joints[leg.id] = met
    return joints


def check_joints(scenario: Scenario, joints: Node) -> None:
    parts: dict[str, list[Leg]] = {}
    for leg in scenario.legs:
        for name in leg.names:
            parts.setdefault(name, []).append(leg)

    def ends(name: str) -> list[tuple[float, float]]:
        return [end for leg in parts.get(name, ()) for end in (leg.start, leg.end)]

    for name, others in joints.entries().items():
        for other in (node.text() for node in others.items()):
            gap = min((math.dist(a, b) for a in ends(name) for b in ends(other)), default=0)
            if gap > SAME_POINT:
                warn(
                    "Legs that met when the file was written now lie apart, so no ships turn or "
                    "collide at that joint",
                    f"legs {name} and {other} ({gap:.0f} m)",
                    "Snap their ends together again. If they are meant to lie apart, write the "
                    "scenario to a new file with omrat convert.",
                )
