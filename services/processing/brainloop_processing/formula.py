"""Arithmetic that a user types. It is parsed into NumPy calls, and never run as Python."""

import ast
import re
import warnings
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from brainloop_processing.limits import LARGEST

MAX_LENGTH = 500
MAX_PARTS = 100

Variables = Mapping[str, np.ndarray]
"""Each is shaped (rows, 1) or (rows, columns)."""
_Term = Callable[[Variables], Any]


def _across(function: Callable[..., np.ndarray]) -> Any:
    return lambda values: function(np.atleast_2d(values), axis=1, keepdims=True)


CONSTANTS = {"pi": np.pi}
FUNCTIONS: dict[str, dict[int, Callable[..., Any]]] = {
    **{name: {1: getattr(np, name)} for name in ("abs", "sqrt", "exp", "log", "log10", "sin", "cos", "tanh", "sign")},
    **{name: {1: _across(getattr(np, name))} for name in ("mean", "sum", "std")},
    "min": {1: _across(np.min), 2: np.minimum},
    "max": {1: _across(np.max), 2: np.maximum},
}
"""By name, then by the number of arguments."""
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}


class Formula:
    """Every part is one operation on floats, so its cost is bounded by its size. A fault raises ValueError."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise ValueError(f"a formula holds {MAX_LENGTH} characters at most")
        # As people write it: ^ is a power, and a word processor's signs are the plain ones.
        plain = re.sub(r"\s+", " ", text.translate({0x2212: "-", 0xD7: "*", 0xF7: "/", ord("^"): "**"})).strip()
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(plain, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise ValueError("it is not arithmetic; write something like log(1 + x^2) or C3 - C4") from None
        if sum(isinstance(part, ast.expr) for part in ast.walk(tree)) > MAX_PARTS:
            raise ValueError(f"a formula holds {MAX_PARTS} numbers, names and operations at most; use two nodes")
        self.names: set[str] = set()
        self._term = self._compile(tree)

    def __call__(self, variables: Variables) -> np.ndarray:
        """Shaped (rows, columns), where either may be 1. What is undefined becomes 0, and nothing is infinite."""
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.atleast_2d(self._term(variables))).clip(-LARGEST, LARGEST)

    def _compile(self, part: ast.expr) -> _Term:
        match part:
            case ast.Constant(value=int() | float() as number):
                value = np.float64(min(number, 1e300))
                return lambda variables: value
            case ast.Name(id=name) if name in CONSTANTS:
                return lambda variables: CONSTANTS[name]
            case ast.Name(id=name) | ast.Constant(value=str() as name):
                self.names.add(name)
                return lambda variables: variables[name]
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return self._call(_OPERATORS[type(operator)], left, right)
            case ast.Compare(left, [comparison], [right]) if type(comparison) in _OPERATORS:
                return self._call(_OPERATORS[type(comparison)], left, right)
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return self._call(_OPERATORS[type(sign)], operand)
            case ast.BoolOp(connective, operands):
                return self._call(lambda *values: reduce(_OPERATORS[type(connective)], values), *operands)
            case ast.IfExp(test, body, orelse):
                return self._call(np.where, test, body, orelse)
            case ast.Call(ast.Name(id=name), arguments, []) if name in FUNCTIONS:
                if len(arguments) not in FUNCTIONS[name]:
                    counts = " or ".join(map(str, FUNCTIONS[name]))
                    raise ValueError(f"{name} takes {counts} in its brackets, not {len(arguments)}")
                return self._call(FUNCTIONS[name][len(arguments)], *arguments)
        raise ValueError(
            f"{ast.unparse(part):.40} is not allowed; use numbers, names, + - * / % ^, one comparison at a time, "
            f"and the functions {', '.join(FUNCTIONS)}"
        )

    def _call(self, function: Callable[..., Any], *parts: ast.expr) -> _Term:
        terms = [self._compile(part) for part in parts]
        return lambda variables: np.asarray(function(*(term(variables) for term in terms)), dtype=float)
