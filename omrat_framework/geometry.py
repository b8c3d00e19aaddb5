"""The geometry kit that models share: parallel rays over the chart, and integration across them."""

from omrat_framework._base.frozen import Flags, Floats, Ints, ranges
from omrat_framework._base.normal import normal_cdf
from omrat_framework._geometry.chart import Chart, Window
from omrat_framework._geometry.columns import add_up, stack, take
from omrat_framework._geometry.rays import Rays
from omrat_framework._geometry.scan import Hits, Profile, View
from omrat_framework._geometry.strips import integrate_strips, subdivide
from omrat_framework._scenario.drift import Drift, drift
from omrat_framework._scenario.hazards import HazardOptions
from omrat_framework._scenario.selection import cut_by_zones, parse_zone

__all__ = [
    "Chart",
    "Drift",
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
    "drift",
    "integrate_strips",
    "normal_cdf",
    "parse_zone",
    "ranges",
    "stack",
    "subdivide",
    "take",
]
