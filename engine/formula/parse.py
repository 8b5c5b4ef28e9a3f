"""Text to tree. Python's `ast` only splits the text; anything off the closed list is refused, and nothing runs."""

from __future__ import annotations

import ast
import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from .. import bounds
from ..problems import nearest
from ..units import Unit, UnitError, unit
from . import tree
from .functions import MATH, REDUCTIONS, SPECIAL

_TOKENS = re.compile(
    r"""(?P<text>'[^']*'|"[^"]*")|(?<![\w.])(?P<number>\d+\.?\d*(?:[eE][+-]?\d+)?) ?\[(?P<unit>[^\]'"\\]*)\]"""
    r"|(?P<power>\^)|(?P<key>\b[A-Za-z]\w*\.\w+(?= ?=(?!=)))|\blambda\b"
)
_BINARY = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_COMPARE = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.In: "in",
    ast.NotIn: "not in",
}
_CONSTANTS = {"pi": math.pi, "inf": math.inf}
_LAMBDA = "lambda__"


class FormulaError(ValueError):
    """A formula is malformed, or its dimensions do not agree."""


@dataclass(frozen=True)
class Names:
    """What a formula may name."""

    topic: str
    quantities: Collection[str]
    variables: frozenset[str] = frozenset()
    units: Mapping[str, Unit] = field(default_factory=dict)


def _python(found: re.Match[str]) -> str:
    if found["text"]:
        return found["text"]
    if found["number"]:
        return f"__measure('{found['number']}', '{found['unit']}')"
    if found["key"]:
        return found["key"].replace(".", "__")
    return "**" if found["power"] else _LAMBDA


def parse(text: str, names: Names) -> tree.Node:
    if len(text) > bounds.FORMULA_CHARACTERS:
        raise FormulaError(f"it is longer than the limit of {bounds.FORMULA_CHARACTERS} characters")
    source = _TOKENS.sub(_python, " ".join(text.split()))
    try:
        return _Reader(source, names).read(ast.parse(source, mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError, OverflowError, UnitError) as error:
        raise FormulaError(f"it cannot be read: {getattr(error, 'msg', error)}") from None


def constant_value(node: tree.Node) -> float | None:
    """The value of plain arithmetic on numbers; None if it names anything."""
    match node:
        case tree.Number():
            return node.value
        case tree.Negate():
            inner = constant_value(node.inner)
            return None if inner is None else -inner
        case tree.Binary():
            a, b = constant_value(node.left), constant_value(node.right)
            if a is None or b is None:
                return None
            try:
                return math.pow(a, b) if node.op == "^" else a / b if node.op == "/" else _simple(node.op, a, b)
            except (ArithmeticError, ValueError):
                raise FormulaError("its constants do not give a finite number") from None
    return None


def _simple(op: str, a: float, b: float) -> float:
    return a + b if op == "+" else a - b if op == "-" else a * b


@dataclass(frozen=True)
class _Reader:
    source: str
    names: Names
    depth: int = 0

    def read(self, node: ast.expr) -> tree.Node:
        if self.depth > bounds.FORMULA_DEPTH:
            raise FormulaError(f"it nests deeper than the limit of {bounds.FORMULA_DEPTH}")
        return _Reader(self.source, self.names, self.depth + 1)._read(node)

    def _all(self, nodes: Collection[ast.expr]) -> tuple[tree.Node, ...]:
        return tuple(self.read(node) for node in nodes)

    def _read(self, node: ast.expr) -> tree.Node:
        match node:
            case ast.Constant(value=bool() | str() as value):
                return tree.Constant(value)
            case ast.Constant(value=int() | float() as number):
                written = self.source.encode()[node.col_offset : node.end_col_offset].decode()
                return tree.Number(float(number), written, unit(""))
            case ast.Name() | ast.Attribute():
                return self._scaled(self._name(node), node)
            case ast.BinOp() if type(node.op) in _BINARY:
                return self._binary(node)
            case ast.UnaryOp(op=ast.USub()):
                return tree.Negate(self.read(node.operand))
            case ast.UnaryOp(op=ast.Not()):
                return tree.Not(self.read(node.operand))
            case ast.BoolOp():
                return tree.Logic("and" if isinstance(node.op, ast.And) else "or", self._all(node.values))
            case ast.Compare() if all(type(op) in _COMPARE for op in node.ops):
                ops = tuple(_COMPARE[type(op)] for op in node.ops)
                return tree.Compare(ops, self._all([node.left, *node.comparators]))
            case ast.IfExp():
                return tree.IfElse(*self._all([node.test, node.body, node.orelse]))
            case ast.List() | ast.Tuple():
                return tree.ListOf(self._all(node.elts))
            case ast.ListComp():
                return self._reduce("list", node)
            case ast.Call(func=ast.Name() | ast.Attribute()):
                return self._call(node)
        raise FormulaError(f"{ast.unparse(node)[:60]} is not part of the rule language")

    def _binary(self, node: ast.BinOp) -> tree.Node:
        made = tree.Binary(_BINARY[type(node.op)], self.read(node.left), self.read(node.right))
        if made.op == "^" and abs(constant_value(made.right) or 0) > bounds.EXPONENT:
            raise FormulaError(f"a power is above the limit of {bounds.EXPONENT}")
        if made.op == "^":
            constant_value(made)
        return made

    def _written(self, node: ast.expr) -> str:
        if isinstance(node, ast.Attribute):
            return f"{self._written(node.value)}.{node.attr}".replace(_LAMBDA, "lambda")
        return node.id.replace(_LAMBDA, "lambda") if isinstance(node, ast.Name) else "…"

    def _full_name(self, written: str) -> str | None:
        return next((n for n in (written, f"{self.names.topic}.{written}") if n in self.names.quantities), None)

    def _quantity(self, written: str) -> str:
        name = self._full_name(written)
        if name is None:
            hint = nearest(written if "." in written else f"{self.names.topic}.{written}", self.names.quantities)
            raise FormulaError(f"{written} is not a quantity, an argument or a function. {hint.en}".strip())
        return name

    def _name(self, node: ast.Name | ast.Attribute) -> tree.Node:
        written = self._written(node)
        if written in self.names.variables:
            return tree.Local(written)
        first = written.partition(".")[0]
        name = None if first in self.names.variables else self._full_name(written)
        if name:
            return tree.Ref(name)
        if written in _CONSTANTS:
            return tree.Number(_CONSTANTS[written], written, unit(""))
        if isinstance(node, ast.Attribute):
            owner = written.rpartition(".")[0]
            if "." in owner or first in (*self.names.variables, "…") or self._full_name(owner):
                return tree.Field(self._unscaled().read(node.value), written.rpartition(".")[2])
        return tree.Ref(self._quantity(written))

    def _unscaled(self) -> _Reader:
        return replace(self, names=replace(self.names, units={}))

    def _scaled(self, made: tree.Node, node: ast.expr) -> tree.Node:
        written = self._written(node)
        counted_in = self.names.units.get(written) or self.names.units.get(written.rpartition(".")[2])
        return tree.Scaled(made, counted_in) if counted_in else made

    def _call(self, node: ast.Call) -> tree.Node:
        name, count = self._written(node.func), len(node.args)
        keys = tuple((keyword.arg or "…").replace(_LAMBDA, "lambda") for keyword in node.keywords)
        values = [keyword.value for keyword in node.keywords]
        if name == "__measure" and count == 2 and all(isinstance(arg, ast.Constant) for arg in node.args):
            number, written = (str(getattr(arg, "value", "")) for arg in node.args)
            return tree.Number(unit(written).inward(float(number)), number, unit(written))
        if name == "record" and keys and not count:
            return tree.RecordOf(keys, self._all(values))
        if name == "at" and keys and count == 1:
            bound = tuple(self._quantity(key.replace("__", ".")) for key in keys)
            return tree.At(self.read(node.args[0]), bound, self._unscaled()._all(values))
        if keys and name != "listed":
            raise FormulaError(f"{name} takes no named arguments")
        if name in REDUCTIONS and count == 1 and isinstance(node.args[0], ast.GeneratorExp):
            return self._reduce(name, node.args[0])
        if name in MATH:
            if count < 2 if name in ("min", "max") else count != 1 + (name == "ratio"):
                raise FormulaError(f"{name} cannot take {count} arguments")
            return tree.Math(name, self._all(node.args))
        if name in SPECIAL:
            if count != SPECIAL[name]:
                raise FormulaError(f"{name} takes {SPECIAL[name]} arguments")
            reader = self if name == "steps" else self._unscaled()
            return tree.Special(name, reader._all([*node.args, *values]), keys)
        return self._scaled(tree.Call(self._quantity(name), self._unscaled()._all(node.args)), node.func)

    def _reduce(self, name: str, node: ast.GeneratorExp | ast.ListComp) -> tree.Node:
        reader, loops = self, []
        for loop in node.generators:
            if not isinstance(loop.target, ast.Name) or loop.is_async:
                raise FormulaError("a loop takes one plain name, as in `for o in openings`")
            source = reader.read(loop.iter)
            inside = replace(reader.names, variables=reader.names.variables | {loop.target.id})
            reader = replace(reader, names=inside)
            loops.append(tree.Loop(loop.target.id, source, reader._unscaled()._all(loop.ifs)))
        return tree.Reduce(name, reader.read(node.elt), tuple(loops))
