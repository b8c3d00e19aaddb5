"""For format plugins: read files as people save them, and say where they are wrong."""

from omrat_framework._errors import located, suggest
from omrat_framework.reading._formula import parse_formula
from omrat_framework.reading._node import Node, folded
from omrat_framework.reading._text import read_json, read_text
from omrat_framework.reading._wkt import parse_area

__all__ = [
    "Node",
    "folded",
    "located",
    "parse_area",
    "parse_formula",
    "read_json",
    "read_text",
    "suggest",
]
