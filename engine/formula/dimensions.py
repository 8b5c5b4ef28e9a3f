"""What kind of thing each part of a formula is, and whether the dimensions agree."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise

from ..units import PLAIN, Dimension, Unit, pretty, si_unit, unit
from . import tree
from .functions import HISTORY, TRANSCENDENTAL
from .parse import FormulaError, constant_value


@dataclass(frozen=True)
class Kind:
    """`tag` is number, flag, text, list, record, series, model, function, or any (a bare 0 or inf)."""

    tag: str
    unit: Unit | None = None
    choices: tuple[str, ...] = ()
    item: Kind | None = None
    fields: Mapping[str, Kind] = field(default_factory=dict)
    args: tuple[Kind, ...] = ()

    @property
    def dimension(self) -> Dimension:
        return self.unit.dimension if self.unit else PLAIN

    def __str__(self) -> str:
        if self.tag == "number":
            return pretty(self.unit.text) if self.unit and self.dimension != PLAIN else "a pure number"
        return f"a {self.tag}"


FLAG, TEXT, ANY = Kind("flag"), Kind("text"), Kind("any")


def number(text: str = "") -> Kind:
    return Kind("number", unit(text))


def _of(dimension: tuple[float, ...]) -> Kind:
    return Kind("number", si_unit(tuple(round(power, 6) + 0.0 for power in dimension)))


def agree(a: Kind, b: Kind, where: str) -> Kind:
    """The kind of both; an error if they differ."""
    if ANY in (a, b) and {a.tag, b.tag} <= {"any", "number"}:
        return b if a == ANY else a
    if a.tag != b.tag or a.dimension != b.dimension:
        raise FormulaError(f"wrong dimension: {where} has {a} against {b}")
    if a.item and b.item:
        agree(a.item, b.item, where)
    for name in a.fields.keys() & b.fields.keys():
        agree(a.fields[name], b.fields[name], f"{where}, field {name},")
    return b if a.tag == "list" and not a.item else a


@dataclass
class Checker:
    """Works out kinds. `found` keeps them, so that each value can be shown in its unit."""

    quantity: Callable[[str], Kind]
    table: Callable[[str], Kind]
    variables: Mapping[str, Kind]
    found: dict[tree.Node, Kind] = field(default_factory=dict)

    def kind(self, node: tree.Node) -> Kind:
        self.found[node] = self._kind(node)
        return self.found[node]

    def _expect(self, node: tree.Node, tag: str) -> Kind:
        kind = self.kind(node)
        if kind.tag != tag and not (kind == ANY and tag == "number"):
            name = getattr(node, "name", "a term")
            raise FormulaError(f"{name} is {kind}, where a {tag} is needed")
        return kind

    def _same(self, nodes: tuple[tree.Node, ...], where: str) -> Kind:
        return reduce(lambda a, b: agree(a, b, where), map(self.kind, nodes))

    def _kind(self, node: tree.Node) -> Kind:
        match node:
            case tree.Number():
                return ANY if not node.unit.text and node.value in (0, math.inf) else Kind("number", node.unit)
            case tree.Constant():
                return FLAG if isinstance(node.value, bool) else TEXT
            case tree.Local():
                return self.variables[node.name]
            case tree.Ref():
                return self.quantity(node.name)
            case tree.Call():
                return self._call(node)
            case tree.Field():
                fields = self._expect(node.record, "record").fields
                if node.name not in (*fields, "index"):
                    raise FormulaError(f"{node.name} is not one of the fields {', '.join(fields)}")
                return fields.get(node.name, number())
            case tree.Scaled():
                agree(self.kind(node.inner), Kind("number", node.unit), "`units`")
                return number()
            case tree.Binary():
                return self._binary(node)
            case tree.Negate():
                return self._expect(node.inner, "number")
            case tree.Math():
                return self._math(node)
            case tree.Compare():
                for op, pair in zip(node.ops, pairwise(node.terms), strict=True):
                    self._compare(op, *pair)
                return FLAG
            case tree.Logic() | tree.Not():
                for term in node.children():
                    self._expect(term, "flag")
                return FLAG
            case tree.IfElse():
                self._expect(node.test, "flag")
                return replace(self._same((node.then, node.otherwise), "if/else"), choices=())
            case tree.ListOf():
                return Kind("list", item=self._same(node.items, "a list") if node.items else None)
            case tree.RecordOf():
                return Kind("record", fields=dict(zip(node.names, map(self.kind, node.items), strict=True)))
            case tree.Reduce():
                return self._reduce(node)
            case tree.At():
                for name, value in zip(node.names, node.values, strict=True):
                    declared = self.quantity(name)
                    agree(declared.item if declared.args and declared.item else declared, self.kind(value), name)
                    self._choice(declared, value)
                return self.kind(node.body)
            case tree.Special():
                return self._special(node)
        raise AssertionError(node)

    def _call(self, node: tree.Call) -> Kind:
        function = self.quantity(node.name)
        if len(function.args) != len(node.args) or function.item is None:
            raise FormulaError(f"{node.name} takes {len(function.args)} arguments")
        for declared, arg in zip(function.args, node.args, strict=True):
            agree(declared, self.kind(arg), f"an argument of {node.name}")
        return function.item

    def _binary(self, node: tree.Binary) -> Kind:
        if node.op == "+" and self.kind(node.left).tag == "list":
            return agree(self.found[node.left], self.kind(node.right), "a join")
        a = self.found.get(node.left) or self.kind(node.left)
        b = self._expect(node.right, "number")
        if a.tag not in ("number", "any"):
            raise FormulaError(f"{getattr(node.left, 'name', 'a term')} is {a}, where a number is needed")
        if node.op in "+-":
            return agree(a, b, "a sum")
        if node.op == "^":
            agree(b, number(), "a power")
            power = constant_value(node.right)
            if power is None:
                return agree(number(), a, "the base of a variable power")
            return _of(tuple(base * power for base in a.dimension))
        if b.dimension == PLAIN and a.dimension != PLAIN:
            return a
        if a.dimension == PLAIN and b.dimension != PLAIN and node.op == "*":
            return b
        sign = 1 if node.op == "*" else -1
        return _of(tuple(x + sign * y for x, y in zip(a.dimension, b.dimension, strict=True)))

    def _math(self, node: tree.Math) -> Kind:
        kind = reduce(lambda a, b: agree(a, b, node.name), [self._expect(arg, "number") for arg in node.args])
        if node.name in TRANSCENDENTAL:
            return agree(number(), kind, f"the argument of {node.name}")
        if node.name == "sqrt":
            return _of(tuple(power / 2 for power in kind.dimension))
        return number() if node.name in ("ratio", "sign") else kind

    def _choice(self, kind: Kind, node: tree.Node) -> None:
        for word in node.items if isinstance(node, tree.ListOf) else (node,):
            if kind.choices and isinstance(word, tree.Constant) and word.value not in kind.choices:
                raise FormulaError(f"'{word.value}' is not one of {', '.join(kind.choices)}")

    def _compare(self, op: str, left: tree.Node, right: tree.Node) -> None:
        a = self.kind(left)
        b = self._expect(right, "list").item or a if "in" in op else self.kind(right)
        if agree(a, b, "a comparison").tag not in ("number", "any") and op[0] in "<>":
            raise FormulaError(f"{a} cannot be compared with {op}")
        self._choice(a, right)
        self._choice(b, left)

    def _reduce(self, node: tree.Reduce) -> Kind:
        inside, item = self, ANY
        for loop in node.loops:
            item = inside._expect(loop.source, "list").item or ANY
            inside = replace(inside, variables={**inside.variables, loop.variable: item})
            for test in loop.tests:
                inside._expect(test, "flag")
        if node.name in ("list", "count"):
            term = inside.kind(node.term)
            return Kind("list", item=term) if node.name == "list" else number()
        term = inside._expect(node.term, "flag" if node.name in ("any", "all") else "number")
        if node.name == "prod":
            return agree(number(), term, "a product over a list")
        return item if node.name.startswith("arg") else term

    def _special(self, node: tree.Special) -> Kind:
        name, first = node.name, node.args[0]
        if name in ("given", "known") and not isinstance(first, tree.Ref | tree.Field):
            raise FormulaError(f"{name} takes the name of a quantity or a field")
        if name in ("rows", "listed"):
            return self._table(node)
        if name in ("given", "known", "applies"):
            self.kind(first)
            return FLAG
        if name in HISTORY:
            value = self._expect(first, "function").item or ANY
            agree(number("s"), self.kind(node.args[-1]), f"the time in {name}")
            if name == "first_time":
                agree(value, self.kind(node.args[1]), "the level in first_time")
            return value if name == "peak" else number("min")
        if name in ("part", "number"):
            for arg in node.args:
                self._expect(arg, "text")
            return TEXT if name == "part" else number()
        if name in ("curve", "last"):
            series = self._expect(first, "series")
            if name == "last":
                return series.args[0]
            agree(series.args[0], self.kind(node.args[1]), "curve")
            return Kind("number", series.unit)
        if name == "steps":
            return Kind("list", item=self._same(node.args, "steps"))
        items = self._expect(first, "list")
        if name == "item":
            agree(number(), self.kind(node.args[1]), "the position in item")
        return number() if name == "len" else items.item or ANY

    def _table(self, node: tree.Special) -> Kind:
        first = node.args[0]
        if not (isinstance(first, tree.Constant) and isinstance(first.value, str)):
            raise FormulaError(f"{node.name} takes a file's name in quotes")
        row = self.table(first.value)
        for key, value in zip(node.keys, node.args[1:], strict=True):
            if key not in row.fields:
                raise FormulaError(f"{first.value} has no column {key}")
            self.kind(value)
        return FLAG if node.name == "listed" else Kind("list", item=row)


_Node = tree.Node


@dataclass(frozen=True)
class Formula:
    """A parsed and checked formula."""

    text: str
    tree: _Node
    kinds: Mapping[_Node, Kind]

    @property
    def kind(self) -> Kind:
        return self.kinds[self.tree]
