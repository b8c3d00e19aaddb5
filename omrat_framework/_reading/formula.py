"""Arithmetic in one variable, taken from a file without running any of it as code."""

import ast
from collections.abc import Callable
from typing import Any

import numpy as np

from omrat_framework._base.errors import InputError, shown
from omrat_framework._base.frozen import Floats

MAX_CHARACTERS = 300

_MODULES = ("np", "numpy", "math")
_CONSTANTS = {"e": np.e, "pi": np.pi}
_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, np.ufunc] = {
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "tanh": np.tanh,
    "abs": np.abs,
    "pow": np.power,
    "power": np.power,
    "min": np.minimum,
    "minimum": np.minimum,
    "max": np.maximum,
    "maximum": np.maximum,
}
_REMEDY = f"Use only numbers, x, + - * / ** and the functions {', '.join(_FUNCTIONS)}."


def parse_formula(text: str) -> Callable[[Floats], Floats]:
    """The function of `x` that `text` describes, such as `1 - exp(-x / 2)`."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"the formula is over the limit of {MAX_CHARACTERS} characters", _REMEDY)
    try:
        tree = ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, MemoryError):
        raise InputError(f"{shown(text)} is not a formula", _REMEDY) from None

    def function(x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.full(np.shape(x), _value(tree, x), dtype=float)

    function(np.ones(1))
    return function


def _value(node: ast.expr, x: Floats) -> Any:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name(id="x"):
            return x
        case ast.UnaryOp(op=operator, operand=operand) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_value(operand, x))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_value(left, x), _value(right, x))
        case ast.Call(func=name, args=arguments, keywords=[]):
            function = _FUNCTIONS.get(_name(name))
            if function is not None and function.nin == len(arguments):
                return function(*(_value(argument, x) for argument in arguments))
        case _ if _name(node) in _CONSTANTS:
            return _CONSTANTS[_name(node)]
    raise InputError(f"{shown(ast.unparse(node))} is not plain arithmetic", _REMEDY)


def _name(node: ast.expr) -> str:
    match node:
        case ast.Name(id=name):
            return name
        case ast.Attribute(value=ast.Name(id=module), attr=name) if module in _MODULES:
            return name
    return ""
