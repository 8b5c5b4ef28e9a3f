"""The works of an evaluation, laid out flat in the order in which they are read."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ..problems import Words
from ..registry import Citation, Quantity, Rule
from ..units import quantity as pint_quantity
from ..units import unit
from ..values import State
from .masks import UNKNOWN, size_of
from .work import Governing, Origin, Trace, Work

_STATES: tuple[State, ...] = ("fails_cold", "more_than", "less_than")


@dataclass(eq=False)
class Step:
    """One quantity at one set of arguments. `inner` marks a step of one instant or point of a longer calculation."""

    number: int
    work: Work
    citation: Citation | None = None
    inner: bool = False

    @property
    def quantity(self) -> str:
        return self.work.name

    @property
    def declared(self) -> Quantity:
        return self.work.scope.context.quantities[self.quantity]

    @property
    def origin(self) -> Origin:
        return self.work.origin

    @property
    def rule(self) -> Rule | None:
        return self.work.rule

    @property
    def clause(self) -> str | None:
        return self.citation.id if self.citation else None

    @property
    def guard(self) -> bool:
        return self.origin in ("limit", "provision")

    @property
    def worked(self) -> bool:
        """Whether there is working to show, as there is not for an input or a condition to confirm."""
        return self.origin == "rule" or (self.origin == "limit" and self.work.value is not UNKNOWN)

    @property
    def title(self) -> Words:
        return self.rule.title if self.rule else self.declared.title

    @property
    def unit(self) -> str:
        if self.work.mode.endswith("time"):
            return "min"
        return self.declared.unit if self.declared.numeric and not self.guard else ""

    @property
    def state(self) -> State | None:
        """Why the value is not a plain number. Past a broken limit, no number is given."""
        if self.guard:
            return None
        if self.work.faults or self.work.value is UNKNOWN:
            return "out_of_scope"
        infinite = isinstance(self.work.value, float) and math.isinf(self.work.value)
        return next((state for state in _STATES if state in self.work.tags), "infinite" if infinite else None)

    @property
    def magnitude(self) -> Any:
        """The number in `unit`, or the word, flag or list; None if there is a `state`."""
        return None if self.state or self.work.value is UNKNOWN else self._outward()

    @property
    def bound(self) -> float | None:
        return self._outward() if self.state in ("more_than", "less_than") else None

    def _outward(self) -> Any:
        value = self.work.value
        return unit(self.unit).outward(float(value)) if isinstance(value, float) else value

    @property
    def value(self) -> Any:
        """As `magnitude`, but a number is a pint quantity."""
        found = self.magnitude
        return pint_quantity(float(self.work.value), unit(self.unit)) if isinstance(found, float) else found

    @property
    def governing(self) -> Governing | None:
        return next((tag for tag in self.work.tags if isinstance(tag, Governing)), None)

    @property
    def rebound(self) -> dict[str, Any]:
        """The quantities that are set to other values for this step."""
        found: dict[str, Any] = {}
        scope = self.work.scope
        while scope.parent:
            read = scope.context.names(self.work.reads)
            found = {name: binding.value for name, binding in scope.bindings.items() if name in read} | found
            scope = scope.parent
        return found

    def __repr__(self) -> str:
        return f"<step {self.number} {self.clause or self.origin} {self.quantity} = {self.state or self.magnitude}>"


class Layout:
    """`place` maps each work to the step that stands for it."""

    def __init__(self, works: list[Work]) -> None:
        self.steps: list[Step] = []
        self.place: dict[Work, Step] = {}
        self._seen: set[tuple[Work, str]] = set()
        self._first: dict[Any, Step] = {}
        self._worked: set[Rule | None] = set()
        for work in works:
            self._visit(work, (), "all", False)
        # Inputs and conditions are listed apart, so the steps that a report works through are numbered first.
        for number, step in enumerate(sorted(self.steps, key=lambda step: not step.worked), 1):
            step.number = number

    def _visit(self, work: Work, asked_by: tuple[str, ...], show: str, inner: bool) -> None:
        """`show` is `all`, `new` for rules not yet cited, or `inputs` for what is given, assumed or to confirm."""
        if (work, show) in self._seen or (work, "all") in self._seen:
            return
        self._seen.add((work, show))
        first = self._first.get(work.rule)
        citation = first.citation if first else _citation(work.rule, asked_by)
        chain = (citation.standard, *asked_by) if citation else asked_by
        later = [operand for operand in work.operands if work in operand.operands]
        for operand in work.operands:
            if operand not in later:
                self._visit(operand, chain, show, inner)
        for position, instant in enumerate(work.inner):
            worked = not position and show == "all" and work.rule not in self._worked
            self._below(instant, chain, "all" if worked else "inputs" if show == "inputs" else "new")
        if work.inner and show == "all":
            self._worked.add(work.rule)
        for operand in work.aside:
            self._visit(operand, chain, "inputs", inner)
        self._emit(work, citation, show, inner and bool(work.args))
        for operand in later:
            self._visit(operand, chain, show, inner)

    def _below(self, trace: Trace, chain: tuple[str, ...], show: str) -> None:
        for operand in trace.operands:
            self._visit(operand, chain, show, True)
        for operand in trace.aside:
            self._visit(operand, chain, "inputs", True)

    def _emit(self, work: Work, citation: Citation | None, show: str, inner: bool) -> None:
        if work in self.place or work.origin in ("", "rebound") or size_of(work.args) is not None:
            return
        guard, plain = work.origin in ("limit", "provision"), work.origin in ("given", "default")
        if not (guard or plain) and (work.faulted("unchecked", "meaningless") or any(a is UNKNOWN for a in work.args)):
            return
        key = work.name if plain else (work.rule, work.value is False, bool(work.notes)) if guard else work.rule
        needed = plain or (guard and work.value is not True) or getattr(work.rule and work.rule.spec, "assumed", False)
        if key in self._first and (guard or plain or show != "all"):
            if guard or plain:
                self.place[work] = self._first[key]
        elif needed or show != "inputs":
            step = self.place[work] = Step(len(self.steps) + 1, work, citation, inner)
            self._first.setdefault(key, step)
            self.steps.append(step)


def _citation(rule: Rule | None, asked_by: tuple[str, ...]) -> Citation | None:
    """A formula that several standards share is cited in the standard that asked for it."""
    if rule is None:
        return None
    return next((c for standard in asked_by for c in rule.citations if c.standard == standard), rule.citation)
