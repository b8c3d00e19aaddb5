"""For format plugins: read files as people save them, and say where they are wrong."""

from omrat_framework._base.errors import located, suggest
from omrat_framework._base.node import Node, folded, matches
from omrat_framework._base.weights import check_weights
from omrat_framework._reading.formula import parse_formula
from omrat_framework._reading.lengths import metres_per
from omrat_framework._reading.text import read_json, read_text
from omrat_framework._reading.wkt import parse_area

__all__ = [
    "Node",
    "check_weights",
    "folded",
    "located",
    "matches",
    "metres_per",
    "parse_area",
    "parse_formula",
    "read_json",
    "read_text",
    "suggest",
]
