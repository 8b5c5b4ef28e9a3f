"""Formulas as Python source, for the loops of recurrences and integrators.

Whatever does not change from step to step is worked out by the interpreter and enters as a parameter, so the
source holds only arithmetic, made of this module's own words and of numbered names. No text of a clause file
reaches it. The code explains nothing: it sets `bad` and stops, and the interpreter replays that step.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..formula import tree
from ..formula.parse import constant_value
from ..registry import Rule
from ..registry.source import clause_error
from ..values import Series
from . import inline
from .frame import Frame
from .masks import UNKNOWN, is_array
from .work import Trace

if TYPE_CHECKING:
    from .scope import Scope

_TESTS = {"==": "same({}, {})", "!=": "(not same({}, {}))", "<=": "upto({}, {})", ">": "(not upto({}, {}))"}
_TURNED = {">=": "<=", "<": ">"}
_NAMES = {"ln": "log", "floor": "round_down", "ceil": "round_up", "min": "least", "max": "most"}


class Code(str):
    """An expression of the generated source. Any other value is known before the loop starts."""


class Unavailable(Exception):
    """A value that the code needs cannot be had."""


@dataclass(frozen=True)
class Place:
    """Where a formula stands. `moving` holds the quantities rebound to values that change inside the loop."""

    scope: Scope
    rule: Rule | None = None
    variables: Mapping[str, Any] = field(default_factory=dict)
    moving: Mapping[str, Code] = field(default_factory=dict)

    def frame(self) -> Frame:
        known = {name: UNKNOWN if isinstance(value, Code) else value for name, value in self.variables.items()}
        return Frame(self.scope, known, self.rule)

    def moved(self, trace: Trace) -> bool:
        return any(trace.reads & self.scope.context.bit(name) for name in self.moving)


class Program:
    """`blocks` hold what each branch reads and breaks; the code notes in `h<n>` the first step that enters it."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.lines: list[str] = []
        self.params: list[Any] = []
        self.blocks = [Trace()]
        self.block = self.blocks[0]
        self.calls: dict[Any, Any] = {}
        self.carried: dict[Any, str] = {}
        self.carrying = False
        self._words: dict[str, float] = {}
        self._depth = 0
        self._count = 0

    def function(self, name: str, args: Sequence[str]) -> Code:
        return self.guarded(lambda: inline.call(self, Place(self.scope), name, [Code(arg) for arg in args]))

    def emit(self, line: str) -> None:
        self.lines.append("    " * self._depth + line)

    def fresh(self) -> Code:
        self._count += 1
        return Code(f"v{self._count}")

    def code(self, value: Any) -> Code:
        """A value as source. Words become numbers, and flags 0 or 1."""
        if isinstance(value, Code):
            return value
        if isinstance(value, Series):
            self.params.append(value)
            return Code(f"P, O[{len(self.params) - 1}], S[{len(self.params) - 1}]")
        if isinstance(value, str) or (is_array(value) and value.dtype.kind == "U"):
            words, places = np.unique(value, return_inverse=True)
            numbers = np.array([self._words.setdefault(str(word), float(len(self._words))) for word in words])
            value = numbers[places].reshape(np.shape(value))
        self.params.append(np.asarray(value, float))
        return Code(f"p{len(self.params) - 1}")

    def named(self, value: Any) -> Code:
        code = self.code(value)
        if code.isidentifier():
            return code
        name = self.fresh()
        self.emit(f"{name} = {code}")
        return name

    def guarded(self, make: Callable[[], Any]) -> Code:
        try:
            return self.code(make())
        except Unavailable:
            self.emit("bad = True")
            return Code("nan")

    @contextmanager
    def under(self, header: str) -> Iterator[None]:
        """A branch. What it works out is forgotten at its end."""
        self.emit(header)
        outer = self.block, self.calls
        self.block, self.calls = Trace(), dict(self.calls)
        self._depth += 1
        self.emit(f"if h{len(self.blocks)} < 0: h{len(self.blocks)} = n")
        self.blocks.append(self.block)
        try:
            yield
        finally:
            self._depth -= 1
            self.block, self.calls = outer

    def cases(self, options: Sequence[tuple[Code | None, Callable[[], Any]]]) -> Code:
        """The value of the first option whose test holds."""
        result = self.fresh()
        self.emit(f"{result} = nan")
        for position, (test, make) in enumerate(options):
            with self.under("else:" if test is None else f"{'elif' if position else 'if'} {test}:"):
                self.emit(f"{result} = {self.guarded(make)}")
        return result

    def unsupported(self, place: Place, what: str) -> Exception:
        name = place.rule.place if place.rule else ""
        return clause_error(name, f"{what} cannot depend on the time or the state of a recurrence or a solver")

    def fixed(self, place: Place, node: tree.Node) -> tuple[Frame, Any] | None:
        """The interpreter's value, unless the node changes inside the loop."""
        if any(isinstance(place.variables.get(name), Code) for name in node.variables):
            return None
        frame = place.frame()
        value = frame.masked(frame.value(node))
        return None if place.moved(frame) else (frame, value)

    def value(self, place: Place, node: tree.Node) -> Any:
        if isinstance(node, tree.Number) and not node.unit.text and np.isfinite(node.value):
            return node.value
        found = self.fixed(place, node)
        if found is None:
            return self._moving(place, node)
        self.block.inherit(found[0])
        if found[1] is UNKNOWN:
            raise Unavailable
        return found[1]

    def source(self, place: Place, node: tree.Node) -> Code:
        # Plain constants are written in, which lets the compiler fold them.
        constant = constant_value(node)
        if constant is not None and np.isfinite(constant):
            return Code(f"({float(constant)!r})")
        return self.code(self.value(place, node))

    def _moving(self, place: Place, node: tree.Node) -> Any:
        source = partial(self.source, place)
        match node:
            case tree.Local():
                return place.variables[node.name]
            case tree.Ref():
                return inline.call(self, place, node.name, [])
            case tree.Call():
                return inline.call(self, place, node.name, [self.value(place, arg) for arg in node.args])
            case tree.Scaled():
                inner = source(node.inner)
                return inner if node.unit.factor == 1 else Code(f"({inner} / {node.unit.factor!r})")
            case tree.Binary(op="^"):
                power = constant_value(node.right)
                if power in (2, 3, 4):
                    return Code(f"({' * '.join([self.named(source(node.left))] * int(power or 0))})")
                return Code(f"power({source(node.left)}, {source(node.right)})")
            case tree.Binary():
                return Code(f"({source(node.left)} {node.op} {source(node.right)})")
            case tree.Negate():
                return Code(f"(0.0 - {source(node.inner)})")
            case tree.Math():
                return self.fold(_NAMES.get(node.name, node.name), [source(arg) for arg in node.args])
            case tree.Compare():
                return self._compare(place, node)
            case tree.Logic():
                return self._logic(place, node)
            case tree.Not():
                inner = self.value(place, node.inner)
                return not inner if isinstance(inner, bool) else Code(f"(not {self.code(inner)})")
            case tree.IfElse():
                test = self.value(place, node.test)
                then, otherwise = (partial(self.value, place, branch) for branch in (node.then, node.otherwise))
                if isinstance(test, bool):
                    return then() if test else otherwise()
                return self.cases([(self.code(test), then), (None, otherwise)])
            case tree.At():
                return self._at(place, node)
            case tree.Reduce() if node.name in inline.NEUTRAL:
                return inline.reduction(self, place, node, node.loops)
            case tree.Special(name="curve"):
                series = self.value(place, node.args[0])
                return Code(f"along({self.code(series)}, {source(node.args[1])}, 0)")
        raise self.unsupported(place, getattr(node, "name", "a list or a record"))

    def fold(self, name: str, args: Sequence[str]) -> Code:
        if len(args) > 2:
            return self.fold(name, [self.fold(name, args[:2]), *args[2:]])
        return Code(f"{name}({', '.join(args)})")

    def _compare(self, place: Place, node: tree.Compare) -> Code:
        def decided_on(term: tree.Node) -> Any:
            value = self.value(place, term)
            if isinstance(value, list):
                return value
            name = self.named(value)
            if isinstance(value, Code):
                self.emit(f"if {name} != {name}: bad = True")
            return name

        tests = []
        for op, (a, b) in zip(node.ops, pairwise(map(decided_on, node.terms)), strict=True):
            if "in" in op:
                among = " or ".join(f"same({a}, {self.code(item)})" for item in b) or "False"
                tests.append(f"({among})" if op == "in" else f"(not ({among}))")
            else:
                tests.append(_TESTS[_TURNED[op]].format(b, a) if op in _TURNED else _TESTS[op].format(a, b))
        return Code(f"({' and '.join(tests)})")

    def _logic(self, place: Place, node: tree.Logic) -> Any:
        decisive = node.op == "or"
        for term in node.terms:
            found = self.fixed(place, term)
            if found:
                self.block.reads |= found[0].reads
                if found[1] is decisive:
                    return decisive
        result = self.fresh()
        self.emit(f"{result} = 1.0 if {self.source(place, node.terms[0])} else 0.0")
        for term in node.terms[1:]:
            with self.under(f"if {result} == {float(not decisive)}:"):
                self.emit(f"{result} = 1.0 if {self.guarded(partial(self.value, place, term))} else 0.0")
        return result

    def _at(self, place: Place, node: tree.At) -> Any:
        values = {name: self.value(place, value) for name, value in zip(node.names, node.values, strict=True)}
        moving = {name: code for name, code in place.moving.items() if name not in values}
        moving |= {name: self.named(value) for name, value in values.items() if isinstance(value, Code)}
        scope = place.scope.rebind({name: UNKNOWN if name in moving else value for name, value in values.items()})
        return self.value(replace(place, scope=scope, moving=moving), node.body)
