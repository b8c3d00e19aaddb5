"""For plugin authors: small scenarios in plain metres, and a conformance check for models."""

from omrat_framework.testing._builders import example, leg, scenario, ships, shoal, structure
from omrat_framework.testing._conformance import check_model, run_model

__all__ = ["check_model", "example", "leg", "run_model", "scenario", "ships", "shoal", "structure"]
