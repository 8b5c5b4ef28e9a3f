"""The interpreter of formulas, for one sample or many."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from ..formula import tree
from ..formula.functions import ARITHMETIC, MATH, ORDERS
from ..formula.printing import Shown
from ..problems import Problem
from ..registry import Rule
from ..values import Record
from . import faults, reductions, specials
from .masks import (
    UNKNOWN,
    Mask,
    NeedsScalars,
    PerSample,
    as_mask,
    blend,
    both,
    either,
    every,
    invert,
    is_array,
    lost,
    merge,
    some,
    without,
)
from .work import Trace, Work

if TYPE_CHECKING:
    from .scope import Scope


class Frame(Trace):
    """One rule being evaluated. `active` marks the samples for which the part in hand counts."""

    def __init__(self, scope: Scope, variables: Mapping[str, Any] | None = None, rule: Rule | None = None) -> None:
        super().__init__()
        self.scope, self.variables, self.rule = scope, variables or {}, rule
        self.active: Mask = True
        self.shown = Shown()

    def fork(self, mask: Mask = True, variables: Mapping[str, Any] | None = None) -> Frame:
        """A frame whose findings count only if they are absorbed. With new variables it shows its own values."""
        made = Frame(self.scope, {**self.variables, **variables} if variables else self.variables, self.rule)
        made.active = both(self.active, mask)
        if not variables:
            made.shown = self.shown
        return made

    @property
    def alive(self) -> Mask:
        return without(self.active, self.dead)

    def fault(self, problem: Problem, mask: Mask = True, fatal: bool = True) -> Any:
        mask = both(self.active, mask)
        merge(self.faults, {problem: mask})
        if fatal:
            self.dead = either(self.dead, mask)
        return UNKNOWN

    def read(self, work: Work, node: tree.Node | None = None) -> Any:
        if isinstance(work.value, PerSample):
            raise NeedsScalars
        if work.open and not (self.rule and self.rule.guards):
            raise self.scope.cycle(work.name)
        self.inherit(work, self.active)
        self.operands[work] = either(self.operands.get(work, False), self.active)
        if node:
            self.shown.sources[node] = work
            self.tag(node, work.tags)
        return work.value

    def tag(self, node: tree.Node, tags: dict[Any, Mask] | None, mask: Mask = True) -> None:
        """A bound, or the name of the governing check, goes along with a value that is passed on unchanged."""
        if tags:
            merge(self.shown.tags.setdefault(node, {}), tags, mask)

    def value(self, node: tree.Node) -> Any:
        found = self.shown.values[node] = _HANDLERS[type(node)](self, node)
        return found

    def number(self, node: tree.Node) -> Any:
        """A value that something will be decided on, so that NaN cannot slip through."""
        return self.checked(self.value(node))

    def checked(self, value: Any) -> Any:
        if value is UNKNOWN:
            return value
        broken = both(lost(value), self.alive)
        if some(broken):
            self.fault(faults.not_a_number(self), broken)
        return UNKNOWN if lost(value) is True else value

    def passed(self, node: tree.Node) -> Any:
        """A value to hand to another rule: NaN wherever it is not to be trusted."""
        inner = self.fork()
        value = inner.number(node)
        self.absorb(inner)
        return inner.masked(value)

    def masked(self, value: Any) -> Any:
        if self.dead is False or value is UNKNOWN:
            return value
        if every(self.dead):
            return UNKNOWN
        numeric = isinstance(value, float) or (is_array(value) and value.dtype.kind == "f")
        return blend(self.dead, float("nan"), value) if numeric else value

    def holds(self, node: tree.Node) -> Mask:
        """Where a condition is known to hold."""
        value = self.value(node)
        return False if value is UNKNOWN else both(value, self.alive)

    def _local(self, node: tree.Local) -> Any:
        return self._taken(self.variables[node.name])

    def _taken(self, value: Any) -> Any:
        self.dead = either(self.dead, both(lost(value), self.active))
        return value

    def _call(self, node: tree.Call) -> Any:
        args = tuple(self.passed(arg) for arg in node.args)
        return self.read(self.scope.get(node.name, args), node)

    def _field(self, node: tree.Field) -> Any:
        record = self.value(node.record)
        if record is UNKNOWN:
            return UNKNOWN
        if record.get(node.name) is None:
            return self.fault(faults.missing_field(self, record, node.name))
        if node.name in record.assumed:
            self.notes.append(faults.assumed_field(record, node.name))
        return self._taken(record[node.name])

    def _scaled(self, node: tree.Scaled) -> Any:
        value = self.value(node.inner)
        return value if value is UNKNOWN else value / node.unit.factor

    def _binary(self, node: tree.Binary) -> Any:
        left, right = self.value(node.left), self.value(node.right)
        return UNKNOWN if left is UNKNOWN or right is UNKNOWN else ARITHMETIC[node.op](left, right)

    def _negate(self, node: tree.Negate) -> Any:
        value = self.value(node.inner)
        return value if value is UNKNOWN else 0.0 - value

    def _math(self, node: tree.Math) -> Any:
        args = [self.value(arg) for arg in node.args]
        if any(arg is UNKNOWN for arg in args):
            return UNKNOWN
        found = MATH[node.name](*args)
        if self.shown.tags and node.name in ("min", "max"):
            left: Mask = True
            for arg, value in zip(node.args, args, strict=True):
                wins = both(left, as_mask(value == found))
                self.tag(node, self.shown.tags.get(arg), wins)
                left = without(left, wins)
        return found

    def _compare(self, node: tree.Compare) -> Any:
        terms = [self.number(term) for term in node.terms]
        if any(term is UNKNOWN for term in terms):
            return UNKNOWN
        found: Mask = True
        for op, (left, right) in zip(node.ops, pairwise(terms), strict=True):
            found = both(found, compare(op, left, right))
        return found

    def _logic(self, node: tree.Logic) -> Any:
        """One decisive term settles it even if another is unknown; else the first unknown term says why."""
        decided: Mask = False
        unknown: list[Frame] = []
        for term in node.terms:
            inner = self.fork(invert(decided))
            if not some(inner.active):
                break
            value = inner.value(term)
            if value is not UNKNOWN:
                decided = either(decided, both(value if node.op == "or" else invert(value), inner.alive))
            self.absorb(inner, inner.alive)
            if some(inner.dead):
                unknown.append(inner)
        left = invert(decided)
        for inner in unknown:
            self.absorb(inner, both(left, inner.dead))
            left = without(left, inner.dead)
        if not some(either(left, decided)):
            return UNKNOWN
        return decided if node.op == "or" else invert(decided)

    def _not(self, node: tree.Not) -> Any:
        value = self.value(node.inner)
        return value if value is UNKNOWN else invert(value)

    def _if_else(self, node: tree.IfElse) -> Any:
        tester = self.fork()
        test = tester.holds(node.test)
        self.absorb(tester)
        found = UNKNOWN
        for branch, mask in ((node.then, test), (node.otherwise, without(tester.alive, test))):
            if some(mask):
                inner = self.fork(mask)
                found = blend(mask, inner.value(branch), found)
                self.absorb(inner, mask)
                self.tag(node, self.shown.tags.get(branch), mask)
        return found

    def _list(self, node: tree.ListOf) -> Any:
        items = [self.number(item) for item in node.items]
        return UNKNOWN if any(item is UNKNOWN for item in items) else items

    def _record(self, node: tree.RecordOf) -> Any:
        items = [self.number(item) for item in node.items]
        return UNKNOWN if any(item is UNKNOWN for item in items) else Record(zip(node.names, items, strict=True))

    def _at(self, node: tree.At) -> Any:
        inner = self.fork()
        inner.scope = self.scope.rebind(dict(zip(node.names, map(self.passed, node.values), strict=True)))
        found = inner.value(node.body)
        for name in node.names:
            inner.reads &= ~(3 * self.scope.context.bit(name))
        self.absorb(inner)
        self.tag(node, self.shown.tags.get(node.body))
        return found


def compare(op: str, left: Any, right: Any) -> Mask:
    if op == "not in":
        return invert(compare("in", left, right))
    if op == "in":
        found: Mask = False
        for item in right:
            found = either(found, compare("==", left, item))
        return found
    if isinstance(left, float) or (is_array(left) and left.dtype.kind == "f"):
        return as_mask(ORDERS[op](left, right))
    return as_mask(left == right) if op == "==" else as_mask(left != right)


_HANDLERS: dict[type, Callable[[Frame, Any], Any]] = {
    tree.Number: lambda frame, node: node.value,
    tree.Constant: lambda frame, node: node.value,
    tree.Ref: lambda frame, node: frame.read(frame.scope.get(node.name), node),
    tree.Local: Frame._local,
    tree.Call: Frame._call,
    tree.Field: Frame._field,
    tree.Scaled: Frame._scaled,
    tree.Binary: Frame._binary,
    tree.Negate: Frame._negate,
    tree.Math: Frame._math,
    tree.Compare: Frame._compare,
    tree.Logic: Frame._logic,
    tree.Not: Frame._not,
    tree.IfElse: Frame._if_else,
    tree.ListOf: Frame._list,
    tree.RecordOf: Frame._record,
    tree.At: Frame._at,
    tree.Reduce: reductions.reduce,
    tree.Special: specials.special,
}
