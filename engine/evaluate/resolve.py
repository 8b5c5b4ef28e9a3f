"""Working one quantity out: from the job, by the one rule that applies, or by its default."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..formula.functions import ORDERS
from ..registry import Quantity, Rule
from . import checks, faults, history, lookup, march, roots, solver
from .frame import Frame
from .inputs import default_of, in_normal_form, out_of_range
from .masks import UNKNOWN, Mask, as_mask, blend, both, either, invert, lost, merge, size_of, some, without
from .work import Governing, Work

if TYPE_CHECKING:
    from .scope import Scope


def work_out(scope: Scope, name: str, args: tuple[Any, ...], mode: str) -> Work:
    work, quantity = Work(scope, name, args, mode), scope.context.quantities[name]
    frame = Frame(scope, dict(zip(quantity.args, args, strict=False)))
    frame.reads = scope.context.bit(name)
    binding = scope.binding(name)
    if binding:
        work.origin, frame.dead = binding.origin, lost(binding.value)
        value = history.sampled(frame, work) if mode else binding.value
    else:
        _check_domain(frame, name)
        value = _by_rules(frame, work, quantity) if some(frame.alive) else UNKNOWN
    if value is UNKNOWN:
        frame.dead = True
    work.absorb(frame)
    work.value = frame.masked(value)
    return work


def _check_domain(frame: Frame, name: str) -> None:
    domain = frame.scope.context.rulebook.domain(name)
    if domain:
        tester = frame.fork()
        outside = invert(either(tester.holds(domain.tree), tester.dead))
        frame.inherit(tester, either(tester.dead, outside))
        if some(outside):
            frame.fault(faults.meaningless(tester, name, domain), outside)


def _by_rules(frame: Frame, work: Work, quantity: Quantity) -> Any:
    frame.active, value = frame.alive, UNKNOWN
    tried = [
        Frame(frame.scope, dict(zip(rule.params, work.args, strict=False)), rule)
        for rule in frame.scope.context.rulebook.giving.get(work.name, ())
    ]
    chosen, gap = _choose(frame, tried)
    for inner, mask in chosen:
        assert inner.rule
        inner.active = mask
        value = blend(mask, _apply(inner, inner.rule, work), value)
        work.origin, work.rules[inner.rule] = "rule", mask
        frame.absorb(inner, mask)
        # Arrays are never printed, and would fill the memory.
        if not inner.reads & frame.scope.varying and size_of(work.args) is None:
            work.shown = inner.shown
    if some(gap) and quantity.default is not None:
        work.origin = work.origin or "default"
        value = blend(gap, default_of(quantity), value)
    elif some(gap):
        frame.fault(faults.no_rule(quantity, tried), gap)
    return value


def _choose(frame: Frame, tried: list[Frame]) -> tuple[list[tuple[Frame, Mask]], Mask]:
    """The rules that apply, each with its samples, and the samples that none covers."""
    chosen: list[tuple[Frame, Mask]] = []
    taken: Mask = False
    for inner in tried:
        assert inner.rule
        holds = both(frame.active, inner.holds(inner.rule.when.tree) if inner.rule.when else True)
        frame.reads |= inner.reads
        for other, mask in chosen:
            if some(both(mask, holds)):
                frame.fault(faults.overlap(other, inner), both(mask, holds))
        if some(without(holds, taken)):
            chosen.append((inner, without(holds, taken)))
            taken = either(taken, holds)
    left = without(frame.active, taken)
    for inner in tried:
        frame.absorb(inner, both(left, inner.dead))
    return chosen, without(left, frame.dead)


def _formula(frame: Frame, rule: Rule, work: Work) -> Any:
    node = rule.parts["formula"].tree
    value = frame.value(node)
    merge(work.tags, frame.shown.tags.get(node, {}), frame.active)
    return value * rule.result_unit.factor if rule.result_unit and value is not UNKNOWN else value


_KINDS: dict[str, Callable[[Frame, Rule, Work], Any]] = {
    "formula": _formula,
    "table": lookup.table,
    "root": roots.root,
    "recurrence": march.recurrence,
    "check": checks.check,
    "worst": checks.choose,
    "best": checks.choose,
    "solver": solver.solve,
}


def _apply(frame: Frame, rule: Rule, work: Work) -> Any:
    if work.mode and rule.kind != "recurrence":
        return history.sampled(frame, work)
    value = frame.masked(frame.checked(_KINDS[rule.kind](frame, rule, work)))
    quantity = rule.quantity
    if value is UNKNOWN:
        frame.dead = either(frame.dead, frame.active)
        return value
    if "more_than" in rule.parts and not work.mode.endswith("time"):
        bound = frame.number(rule.parts["more_than"].tree)
        past = False if bound is UNKNOWN else both(frame.alive, as_mask(ORDERS[">="](value, bound)))
        merge(work.tags, {"more_than": past})
        value = blend(past, bound, value)
    if rule.spec.state:
        merge(work.tags, {rule.spec.state: frame.alive})
    if quantity.type == "check":
        unnamed = frame.alive
        for tag, mask in work.tags.items():
            unnamed = without(unnamed, mask) if isinstance(tag, Governing) else unnamed
        merge(work.tags, {Governing(work.name, rule.citation.id): unnamed})
    if quantity.numeric and not quantity.args:
        # Past a broken limit a value may well be unphysical, and the limit is the cause to name.
        outside = both(without(frame.alive, frame.faulted()), as_mask(out_of_range(value, quantity)))
        if some(outside):
            frame.fault(faults.computed_out_of_range(frame, quantity, value), outside)
    return in_normal_form(value, quantity)
