"""The geometry kit that models share: parallel rays over the chart, and integration across them."""

from omrat_framework._frozen import Flags, Floats, Ints, ranges
from omrat_framework._normal import normal_cdf
from omrat_framework._scenario.lateral import subdivide
from omrat_framework._scenario.selection import cut_by_zones, parse_zone
from omrat_framework.geometry._chart import Chart, Window
from omrat_framework.geometry._columns import add_up, stack, take
from omrat_framework.geometry._hazards import HazardOptions
from omrat_framework.geometry._rays import Rays
from omrat_framework.geometry._scan import Hits, Profile, View
from omrat_framework.geometry._strips import integrate_strips

__all__ = [
    "Chart",
    "Flags",
    "Floats",
    "HazardOptions",
    "Hits",
    "Ints",
    "Profile",
    "Rays",
    "View",
    "Window",
    "add_up",
    "cut_by_zones",
    "integrate_strips",
    "normal_cdf",
    "parse_zone",
    "ranges",
    "stack",
    "subdivide",
    "take",
]
