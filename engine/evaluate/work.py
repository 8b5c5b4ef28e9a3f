"""The record of working one quantity out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ..formula.printing import Shown
from ..problems import Problem, Words
from ..registry import Rule
from .masks import UNKNOWN, Mask, both, either, merge, some

if TYPE_CHECKING:
    from .scope import Scope

Origin = Literal["", "given", "rebound", "default", "rule", "limit", "provision"]


class Note(NamedTuple):
    """Something that the reader must be told about a step."""

    kind: Literal["not_checked", "not_applicable", "assumed", "untested", "waived", "bound"]
    text: Words
    quantity: str = ""


class Governing(NamedTuple):
    """The check whose utilisation a value is."""

    quantity: str
    clause: str


class Trace:
    """What an evaluation drew on, and what went wrong in it.

    `dead` marks the samples that have no value. A fault need not kill one: past a broken limit the number flows
    on, so that further limits are found. `reads` has a bit for each quantity consulted, whatever came of it.
    """

    def __init__(self) -> None:
        self.faults: dict[Problem, Mask] = {}
        self.dead: Mask = False
        self.reads = 0
        self.operands: dict[Work, Mask] = {}
        # The losers of a minimum or maximum, of which only assumptions and conditions are reported.
        self.aside: dict[Work, Mask] = {}
        self.notes: list[Note] = []

    def absorb(self, other: Trace, mask: Mask = True) -> None:
        self.inherit(other, mask)
        if some(mask):
            merge(self.operands, other.operands, mask)
            merge(self.aside, other.aside, mask)
            self.notes += other.notes

    def inherit(self, other: Trace, mask: Mask = True) -> None:
        """Take over what went wrong, but not the working."""
        self.reads |= other.reads
        if other.faults:
            merge(self.faults, other.faults, mask)
        if other.dead is not False:
            self.dead = either(self.dead, both(other.dead, mask))

    def faulted(self, *kinds: str) -> Mask:
        found = False
        for problem, mask in self.faults.items():
            if not kinds or problem.kind in kinds:
                found = either(found, mask)
        return found

    def below(self) -> Iterator[Work]:
        """Every work that this one rests on, once each."""
        seen, waiting = set(self.operands), list(self.operands)
        while waiting:
            work = waiting.pop()
            yield work
            fresh = [operand for operand in work.operands if operand not in seen]
            seen.update(fresh)
            waiting += fresh


class Work(Trace):
    """One quantity at one set of arguments. `mode` is `peak`, `peak_time` or `first_time` for a history."""

    def __init__(self, scope: Scope, name: str, args: tuple[Any, ...] = (), mode: str = "") -> None:
        super().__init__()
        self.scope, self.name, self.args, self.mode = scope, name, args, mode
        self.origin: Origin = ""
        self.value: Any = UNKNOWN
        self.rules: dict[Rule, Mask] = {}
        self.shown = Shown()
        # States such as "more_than", and the governing check.
        self.tags: dict[Any, Mask] = {}
        # Instants of a recurrence, and points of a law, worked out in full so that their clauses are cited.
        self.inner: list[Any] = []
        # What the rule's kind has to show: a table's cells, a history, or the entries of a choice of methods.
        self.detail: Any = None
        # True while its limits are tested, which alone may read it then.
        self.open = False

    @property
    def rule(self) -> Rule | None:
        return next(iter(self.rules), None)

    def __repr__(self) -> str:
        return f"<{self.origin} {self.name} = {self.value!r}>"
