"""The geometry kit that models share: parallel rays over the chart, and integration across them."""

from omrat_framework._frozen import ranges
from omrat_framework._scenario.lateral import subdivide
from omrat_framework.geometry._chart import Chart
from omrat_framework.geometry._hazards import HazardOptions
from omrat_framework.geometry._scan import Hits, Profile, View
from omrat_framework.geometry._strips import integrate_strips

__all__ = [
    "Chart",
    "HazardOptions",
    "Hits",
    "Profile",
    "View",
    "integrate_strips",
    "ranges",
    "subdivide",
]
