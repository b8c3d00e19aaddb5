"""Maritime accident frequencies by the IWRAP method, computed by plugins over one scenario.

The public names are those in `__all__` here and in the submodules without an underscore.
"""

from omrat_framework import geometry, reading  # noqa: F401  (reached as attributes)
from omrat_framework._base.errors import InputError, PluginError
from omrat_framework._base.extras import require
from omrat_framework._base.notices import warn
from omrat_framework._base.options import option
from omrat_framework._base.staging import staged
from omrat_framework._base.table import Table
from omrat_framework._base.units import HOUR, KNOT, YEAR
from omrat_framework._contract.findings import Candidates, Detail, Needed, Spots
from omrat_framework._contract.fitting import FitOptions
from omrat_framework._contract.hooks import hookimpl
from omrat_framework._contract.records import (
    AccidentModel,
    Analysis,
    Command,
    DistributionFitter,
    Executor,
    Format,
    Kind,
    Method,
    Output,
    Pool,
    Rescue,
    Step,
)
from omrat_framework._contract.registry import Plugins
from omrat_framework._contract.rescues import Rescues
from omrat_framework._contract.sections import Bars, Curves, Section
from omrat_framework._contract.tables import Adjustment, CausationTable
from omrat_framework._engine.case import Case
from omrat_framework._engine.workers import Workers
from omrat_framework._geometry.obstacles import DepthArea, Feature, Structure
from omrat_framework._results.results import Results
from omrat_framework._scenario.areas import AreaTraffic
from omrat_framework._scenario.frame import Frame
from omrat_framework._scenario.lateral import Lateral, Mixture, Normal, Uniform
from omrat_framework._scenario.legs import Flow, Lane, Leg
from omrat_framework._scenario.routes import Route
from omrat_framework._scenario.scenario import Scenario
from omrat_framework._scenario.selection import Selection
from omrat_framework._scenario.ships import Ships, ship_group
from omrat_framework._scenario.waypoints import Movement, Waypoint
from omrat_framework._study.convert import Settings, read_scenario, write_scenario
from omrat_framework._study.study import Study, run

__all__ = [
    "HOUR",
    "KNOT",
    "YEAR",
    "AccidentModel",
    "Adjustment",
    "Analysis",
    "AreaTraffic",
    "Bars",
    "Candidates",
    "Case",
    "CausationTable",
    "Command",
    "Curves",
    "DepthArea",
    "Detail",
    "DistributionFitter",
    "Executor",
    "Feature",
    "FitOptions",
    "Flow",
    "Format",
    "Frame",
    "InputError",
    "Kind",
    "Lane",
    "Lateral",
    "Leg",
    "Method",
    "Mixture",
    "Movement",
    "Needed",
    "Normal",
    "Output",
    "PluginError",
    "Plugins",
    "Pool",
    "Rescue",
    "Rescues",
    "Results",
    "Route",
    "Scenario",
    "Section",
    "Selection",
    "Settings",
    "Ships",
    "Spots",
    "Step",
    "Structure",
    "Study",
    "Table",
    "Uniform",
    "Waypoint",
    "Workers",
    "hookimpl",
    "option",
    "read_scenario",
    "require",
    "run",
    "ship_group",
    "staged",
    "warn",
    "write_scenario",
]
