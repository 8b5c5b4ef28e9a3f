"""Limits and provisions, tested when a quantity that they guard is worked out."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..registry import Rule
from . import faults
from .frame import Frame
from .masks import UNKNOWN, Mask, both, either, freeze, invert, merge, some, without
from .work import Note, Trace, Work

if TYPE_CHECKING:
    from .scope import Scope


def guards_of(scope: Scope, name: str) -> list[Rule]:
    """A value that the job gives in place of a method is free of that method's limits."""
    rulebook = scope.context.rulebook
    if scope.binding(name) and not all(rule.spec.assumed for rule in rulebook.giving.get(name, ())):
        return []
    return rulebook.guarding.get(name, [])


def test_all(scope: Scope, work: Work) -> None:
    rules = guards_of(scope, work.name)
    asked = invert(work.faulted("unchecked", "meaningless")) if rules else False
    if not some(asked):
        return
    variables = dict(zip(scope.context.quantities[work.name].args, work.args, strict=False))
    work.open = True
    for guard in [test(scope, rule, variables) for rule in rules]:
        attach(work, guard, asked)
    work.open = False
    if work.dead is not False:
        frame = Frame(scope)
        frame.dead = work.dead
        work.value = frame.masked(work.value)


def attach(trace: Trace, guard: Work, mask: Mask = True) -> None:
    trace.inherit(guard, mask)
    if guard.origin:
        merge(trace.operands, {guard: mask})


def variables_of(rule: Rule) -> list[str]:
    return [name for name in rule.variables if any(name in formula.tree.variables for formula in rule.formulas)]


def test(scope: Scope, rule: Rule, variables: Mapping[str, Any]) -> Work:
    own = {name: variables.get(name, UNKNOWN) for name in variables_of(rule)}
    args = tuple(own.values())
    key = (rule, freeze(args))
    work = scope.recall(key)
    if not work:
        work = _test(Frame(scope, own, rule), rule, Work(scope, rule.guards[0], args))
        scope.keep(key, work)
    return work


def _test(frame: Frame, rule: Rule, work: Work) -> Work:
    work.rules[rule], work.shown = True, frame.shown
    applies = frame.holds(rule.when.tree) if rule.when else True
    broken: Mask = False
    if rule.kind == "limit" and some(applies):
        inner = frame.fork(applies)
        broken = without(invert(inner.holds(rule.parts["require"].tree)), either(inner.dead, invert(applies)))
        frame.absorb(inner)
    # A limit never makes an input required.
    untested = frame.faulted("missing", "unchecked", "meaningless")
    frame.dead, lost = False, frame.dead
    work.absorb(frame, without(either(applies, lost), untested))
    if rule.kind == "provision":
        work.origin = "provision" if some(either(applies, untested)) else ""
        work.faults = {}
    elif some(broken) and rule in frame.scope.context.waived:
        work.origin, work.value = "limit", False
        work.notes.append(Note("waived", faults.limit_text(frame, rule)))
    elif some(broken):
        work.origin, work.value = "limit", False
        merge(work.faults, {faults.broken_limit(frame, rule): broken})
        work.dead = both(broken, rule.spec.refuse)
    elif rule.spec.refuse:
        work.operands = {}
    elif some(untested):
        work.origin = "limit"
        work.notes.append(faults.untested(frame))
    elif some(without(applies, lost)):
        work.origin, work.value = "limit", True
    return work
