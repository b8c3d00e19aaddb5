"""IWRAP's names for things, shared by the reader and the writer."""

import attrs

from omrat_framework import option

# For each kind: its global factor, and the divisor on a leg's direction or on a waypoint.
FACTORS = {
    "head_on": ("p_headon_causation", "headon_causation_rf"),
    "overtaking": ("p_overtaking_causation", "overtaking_causation_rf"),
    "crossing": ("p_crossing_causation", "crossing_causation_rf"),
    "merging": ("p_merging_causation", "merging_causation_rf"),
    "bend": ("p_bend_causation", "bend_causation_rf"),
    "powered_grounding_cat1": ("p_grounding_causation", "grounding_causation_rf"),
    "powered_grounding_cat2": ("p_grounding_no_turn_causation", "grounding_no_turn_rf"),
    "powered_allision_cat1": ("p_allision_causation", "allision_causation_rf"),
    "powered_allision_cat2": ("p_allision_no_turn_causation", "allision_no_turn_rf"),
    "drifting_grounding": ("p_grounding_drifting_causation", "grounding_drifting_rf"),
    "drifting_allision": ("p_allision_drifting_causation", "allision_drifting_rf"),
}
AT_WAYPOINTS = ("crossing", "merging", "bend")
DIVISORS = {
    "passengership_reductionfactor": "passenger",
    "fastferry_reduction_factor": "fast ferry",
}
# The option that each key sets, its bounds, and our default.
DRIFT = {
    "anchor_probability": ("anchor_probability", 0, 1, 0.7),
    "blackout_other": ("blackout_rate", 0, 1000, 1.0),
    "drift_speed": ("drift_speed_knots", 0.001, 50, 1.0),
    "max_anchor_depth": ("anchor_depth_factor", 0, 1000, 7.0),
}
RO_RO_AND_PASSENGER = ("Ro-Ro cargo ship", "Passenger ship")
# The words that pick each of IWRAP's types, and the group that it is the usual type of.
TYPES = {
    "Crude oil tanker": ("crude", ""),
    "Oil products tanker": ("", "tanker"),
    "Chemical tanker": ("chemical", ""),
    "Gas tanker": (r"\bgas\b|\bl[np]g\b", ""),
    "Container ship": ("container", ""),
    "General cargo ship": ("", "cargo"),
    "Bulk carrier": ("bulk", ""),
    "Ro-Ro cargo ship": (r"ro.?ro(?!.*(passenger|ferry))", ""),
    "Passenger ship": ("", "passenger"),
    "Fast ferry": ("", "fast ferry"),
    "Support ship": ("support|supply|dredg|diving|pilot|rescue|tender|pollution", "tug"),
    "Fishing ship": ("", "fishing"),
    "Pleasure boat": ("", "leisure"),
    "Other ship": ("", "other"),
}
# Each direction's suffix, and the end of the leg that it sails towards.
WAYS = {"forward": ("first_to_last", "last"), "reverse": ("last_to_first", "first")}
CLASS_WIDTH = 25
LONGEST_CLASS = 400


@attrs.frozen
class Options:
    turn_rose: bool = option(True, help="Turn the drift directions by 180 degrees, as OMRAT does.")
