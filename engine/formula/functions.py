"""The closed list of functions and operators, and their meaning on numbers and arrays."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

# Values this close are equal, so that a unit conversion cannot move a value across a limit.
TOLERANCE = 1e-12


def close(a: Any, b: Any) -> Any:
    return (a == b) | (abs(a - b) <= TOLERANCE * np.minimum(abs(a), abs(b)))


def ratio(demand: Any, capacity: Any) -> Any:
    share = np.where(
        demand == 0, 0.0, np.where(capacity <= 0, np.inf, np.divide(demand, np.where(capacity <= 0, 1.0, capacity)))
    )
    return np.where(np.isnan(demand) | np.isnan(capacity), np.nan, share)[()]


ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": np.divide,
    "^": np.power,
}
ORDERS: dict[str, Callable[..., Any]] = {
    "==": close,
    "!=": lambda a, b: ~close(a, b),
    "<=": lambda a, b: (a <= b) | close(a, b),
    ">=": lambda a, b: (a >= b) | close(a, b),
    "<": lambda a, b: (a < b) & ~close(a, b),
    ">": lambda a, b: (a > b) & ~close(a, b),
}
# These take and give pure numbers.
TRANSCENDENTAL: dict[str, Callable[..., Any]] = {
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "floor": lambda x: np.floor(x + TOLERANCE * abs(x)),
    "ceil": lambda x: np.ceil(x - TOLERANCE * abs(x)),
}
MATH: dict[str, Callable[..., Any]] = TRANSCENDENTAL | {
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sign": np.sign,
    "ratio": ratio,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
REDUCTIONS = frozenset({"sum", "prod", "min", "max", "any", "all", "count", "argmin", "argmax"})
# The other built-ins, with how many arguments each takes.
SPECIAL = {
    "given": 1,
    "known": 1,
    "applies": 1,
    "part": 2,
    "number": 1,
    "curve": 2,
    "last": 1,
    "rows": 1,
    "listed": 1,
    "len": 1,
    "item": 2,
    "steps": 3,
    "peak": 2,
    "peak_time": 2,
    "first_time": 3,
}
HISTORY = frozenset({"peak", "peak_time", "first_time"})
