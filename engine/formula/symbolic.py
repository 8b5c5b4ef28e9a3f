"""A formula as a sympy expression, in SI units. Symbols carry full names, so none is taken for sympy's own."""

from __future__ import annotations

import operator
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import sympy

from . import tree

_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "==": sympy.Eq,
    "!=": sympy.Ne,
    "<": sympy.Lt,
    "<=": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ln": sympy.log,
    "log10": lambda x: sympy.log(x, 10),
    "abs": sympy.Abs,
    "ceil": sympy.ceiling,
    "min": sympy.Min,
    "max": sympy.Max,
    "ratio": operator.truediv,
}


def name_of(node: tree.Node) -> str:
    """The name under which a quantity, a field, or a part that is not algebra stands in an expression."""
    match node:
        case tree.Ref() | tree.Local():
            return node.name
        case tree.Constant():
            return repr(node.value)
        case tree.Number():
            return node.text
        case tree.Field():
            return f"{name_of(node.record)}.{node.name}"
    own = [str(getattr(node, key)) for key in ("name", "op", "ops", "names", "variable") if hasattr(node, key)]
    return f"{' '.join(own) or type(node).__name__.lower()}({', '.join(map(name_of, node.children()))})"


def _exact(number: float) -> Any:
    return sympy.Rational(repr(number))


def _compare(op: str, left: tree.Node, right: tree.Node) -> Any:
    if "in" not in op:
        return _OPERATORS[op](to_sympy(left), to_sympy(right))
    if isinstance(right, tree.ListOf):
        found = sympy.Or(*(sympy.Eq(to_sympy(left), to_sympy(item)) for item in right.items))
    else:
        found = sympy.Symbol(f"{name_of(left)} in {name_of(right)}")
    return found if op == "in" else sympy.Not(found)


def to_sympy(node: tree.Node, factor: float = 1.0) -> Any:
    """Reductions, rebindings and look-ups are not algebra: each stands as one symbol, named by `name_of`."""
    if factor != 1.0:
        return _exact(factor) * to_sympy(node)
    match node:
        case tree.Number():
            return {"pi": sympy.pi, "inf": sympy.oo}.get(node.text) or _exact(node.value)
        case tree.Constant(value=bool() as value):
            return sympy.true if value else sympy.false
        case tree.Scaled():
            return to_sympy(node.inner) / _exact(node.unit.factor)
        case tree.Call() if not any(isinstance(arg, tree.Compare | tree.Logic | tree.Not) for arg in node.args):
            return sympy.Function(node.name, real=True)(*map(to_sympy, node.args))
        case tree.Binary():
            return _OPERATORS[node.op](to_sympy(node.left), to_sympy(node.right))
        case tree.Negate():
            return -to_sympy(node.inner)
        case tree.Math():
            return (_FUNCTIONS.get(node.name) or getattr(sympy, node.name))(*map(to_sympy, node.args))
        case tree.Compare():
            return sympy.And(*(_compare(op, *pair) for op, pair in zip(node.ops, pairwise(node.terms), strict=True)))
        case tree.Logic():
            return (sympy.And if node.op == "and" else sympy.Or)(*map(to_sympy, node.terms))
        case tree.Not():
            return sympy.Not(to_sympy(node.inner))
        case tree.IfElse():
            return sympy.Piecewise((to_sympy(node.then), to_sympy(node.test)), (to_sympy(node.otherwise), True))
    return sympy.Symbol(name_of(node))
