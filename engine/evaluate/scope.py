"""Where quantities are looked up: a job's inputs, or those with some of them rebound."""

from __future__ import annotations

import sys
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from .. import bounds
from ..problems import InputError, Problem, say
from ..registry import Rule, Rulebook
from ..registry.source import clause_error
from . import guards, resolve
from .inputs import in_normal_form
from .masks import UNKNOWN, NeedsScalars, PerSample, freeze, pick, size_of
from .work import Origin, Work


class Binding(NamedTuple):
    value: Any
    origin: Origin


class Context:
    """What all the scopes of one evaluation share. `compiled` forces or forbids machine code for recurrences."""

    def __init__(self, rulebook: Rulebook, waived: Collection[Rule] = (), compiled: bool | None = None) -> None:
        self.rulebook = rulebook
        self.registry = rulebook.registry
        self.quantities = rulebook.quantities
        self.waived = waived
        self.compiled = compiled
        self.bits: dict[str, int] = {}
        self.budget = bounds.EVALUATIONS
        self.stack: list[str] = []
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 40 * bounds.RULE_DEPTH))

    def bit(self, name: str) -> int:
        """The bit for reading a quantity's value. The next one up is for asking whether it is given."""
        return self.bits.setdefault(name, 1 << 2 * len(self.bits))

    def names(self, reads: int) -> list[str]:
        return [name for name, bit in self.bits.items() if reads & bit]

    def spend(self, count: int = 1) -> None:
        self.budget -= count
        if self.budget < 0:
            raise InputError(
                say(
                    "{name} takes more than the limit of {most} evaluations. Shorten the job's lists.",
                    "{name} cần nhiều hơn giới hạn {most} lần tính. Hãy rút ngắn các danh sách trong bài toán.",
                    name=self.stack[-1] if self.stack else "",
                    most=bounds.EVALUATIONS,
                )
            )


class Scope:
    """A work is kept in the outermost scope in which it holds, so that a rebinding repeats only what it changes."""

    def __init__(self, context: Context, bindings: Mapping[str, Binding], parent: Scope | None = None) -> None:
        self.context, self.bindings, self.parent = context, bindings, parent
        self.memo: dict[Any, Work] = {}
        self._busy: set[Any] = set()
        self._children: dict[Any, Scope] = {}
        self.size: int | None = parent.size if parent else None
        self.varying: int = parent.varying if parent else 0
        self.changed = 0
        for name, binding in bindings.items():
            bit, size = context.bit(name), size_of(binding.value)
            self.changed |= bit if parent and parent.binding(name) else 3 * bit
            if size is not None:
                self.size, self.varying = size, self.varying | bit

    def binding(self, name: str) -> Binding | None:
        return self.bindings.get(name) or (self.parent.binding(name) if self.parent else None)

    def rebind(self, values: Mapping[str, Any], origin: Origin = "rebound") -> Scope:
        key = (origin, *values, freeze(list(values.values())))
        if key in self._children:
            return self._children[key]
        quantities = self.context.quantities
        bindings = {name: Binding(in_normal_form(value, quantities[name]), origin) for name, value in values.items()}
        child = Scope(self.context, bindings, self)
        if size_of(list(values.values())) is None:
            self._children[key] = child
        return child

    def sample(self, index: int) -> Scope:
        """This scope for one sample alone."""
        if self.size is None:
            return self
        if index not in self._children:
            own = {name: pick(binding.value, index) for name, binding in self.bindings.items()}
            if self.parent:
                child = self.parent.sample(index).rebind(own)
            else:
                varied = {name: value for name, value in own.items() if self.context.bit(name) & self.varying}
                child = Scope(self.context, {name: Binding(value, "given") for name, value in varied.items()}, self)
                child.size, child.varying = None, 0
                self.context.budget += bounds.EVALUATIONS
            self._children[index] = child
        return self._children[index]

    def recall(self, key: Any) -> Work | None:
        scope: Scope | None = self
        changed = 0
        while scope:
            work = scope.memo.get(key)
            if work and not work.reads & changed:
                return work
            changed |= scope.changed
            scope = scope.parent
        return None

    def keep(self, key: Any, work: Work) -> None:
        if size_of(work.args) is not None:
            return
        scope = self
        while scope.parent and not work.reads & scope.changed:
            scope = scope.parent
        scope.memo[key], work.scope = work, scope

    def get(self, name: str, args: tuple[Any, ...] = (), mode: str = "") -> Work:
        key = (name, mode, freeze(args)) if args else name
        work = self.recall(key)
        if work:
            return work
        stack = self.context.stack
        if key in self._busy or len(stack) > bounds.RULE_DEPTH:
            raise self.cycle(name)
        self.context.spend()
        self._busy.add(key)
        stack.append(name)
        try:
            work = self.memo[key] = resolve.work_out(self, name, args, mode)
            guards.test_all(self, work)
        except NeedsScalars:
            self.memo.pop(key, None)
            work = self._each_sample(name, args, mode)
        finally:
            self.memo.pop(key, None)
            self._busy.discard(key)
            stack.pop()
        self.keep(key, work)
        return work

    def cycle(self, name: str) -> InputError:
        stack = self.context.stack
        start = len(stack) - 1 - stack[::-1].index(name) if name in stack else 0
        return clause_error(name, f"its rules form a cycle or nest too deep: {' → '.join([*stack[start:], name])}")

    def _each_sample(self, name: str, args: tuple[Any, ...], mode: str) -> Work:
        size = size_of(args)
        if size is None:
            first = self.sample(0).get(name, args, mode)
            if not first.reads & self.varying:
                return first
        size = size or self.size or 1
        works = [self.sample(index).get(name, pick(args, index), mode) for index in range(size)]
        return _gather(Work(self, name, args, mode), works)


def _gather(whole: Work, works: list[Work]) -> Work:
    """The works of single samples as one."""

    def mark(masks: dict[Any, Any], key: Any, index: int) -> None:
        if key not in masks:
            masks[key] = np.zeros(len(works), bool)
        masks[key][index] = True

    alike: dict[tuple[str, str, str], Problem] = {}
    for index, work in enumerate(works):
        whole.reads |= work.reads
        for problem in work.faults:
            mark(whole.faults, alike.setdefault((problem.kind, problem.field, problem.clause), problem), index)
        for masks, keys in ((whole.tags, work.tags), (whole.rules, work.rules)):
            for key in keys:
                mark(masks, key, index)
    whole.origin = works[0].origin
    whole.dead = np.array([work.value is UNKNOWN for work in works])
    known = next((work.value for work in works if work.value is not UNKNOWN), UNKNOWN)
    if type(known) in (bool, str) or isinstance(known, float):
        filler = np.nan if isinstance(known, float) else known
        whole.value = np.array([filler if work.value is UNKNOWN else work.value for work in works])
    elif known is not UNKNOWN:
        whole.value = PerSample(work.value for work in works)
    return whole
