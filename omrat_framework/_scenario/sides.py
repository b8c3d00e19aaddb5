"""Whether the two directions of a leg pass each other as ships do."""

from omrat_framework._base.notices import warn
from omrat_framework._scenario.scenario import Scenario

USUAL_REMEDY = "Offsets are to each ship's own starboard, so both are usually positive."


def check_sides(scenario: Scenario, remedy: str) -> None:
    """`remedy` is what to do about it in the format that the scenario was read from."""
    surveyed = "traffic_sample" in scenario.attributes
    for leg in scenario.legs:
        flows = (leg.forward, leg.reverse)
        if surveyed and all(len(flow.offsets) for flow in flows):
            continue  # nobody typed these signs, and in harbours ships do keep to port
        means = [flow.lateral.mean() for flow in flows if flow.lateral and flow.has_traffic]
        if len(means) < 2:
            continue
        # Each mean is to that flow's own starboard, so their sum is the gap between the lanes.
        gap, where = sum(means), f"leg {leg.part_of or leg.id}"
        if gap < -1:
            warn("Ships keep to port as the file is written, and were read so", where, remedy)
        elif min(means) < -1 and gap < -min(means):
            warn(
                "Legs whose two directions share their water, as one of them keeps to port",
                where,
                "Check the signs of the offsets. In a table they are to each ship's own starboard, "
                "so both are usually positive.",
            )
