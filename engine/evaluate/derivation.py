"""Evaluating a job, and the derivation that results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..formula.dimensions import FLAG
from ..problems import InputError, Problem, Words, error_for, say
from ..registry import Registry
from ..registry.load import Folders
from .checks import fails
from .frame import Frame
from .job import Job, JobLike, Want, load_job
from .masks import some
from .scope import Scope
from .steps import Layout, Step
from .work import Note, Trace, Work

Verdict = Literal["pass", "fail", "out_of_scope", "none"]
STATUS: dict[str, int] = {"pass": 0, "none": 0, "fail": 1, "out_of_scope": 3}


def wants_of(job: Job, scope: Scope) -> tuple[list[Want], int]:
    """What the job asks for, or else every check of the member described; and what was read to tell."""
    if job.wants:
        return job.wants, 0
    names: list[str] = []
    frame = Frame(scope)
    for source in job.registry.sources:
        for member in source.content.member:
            with source.blamed("[[member]]"):
                when, entries = source.formula(member.when, None, FLAG), map(source.entry, member.want)
                if some(_holds(frame, when.tree)):
                    listed = (e for e in entries if not e.condition or some(_holds(frame, e.condition.tree)))
                    names += [getattr(entry.formula.tree, "name", "") for entry in listed]
    if not names:
        raise InputError(
            say(
                'The job describes no member to check. Name one, as aluminium.member = "column", or list quantities '
                "in want. `fireclause example` shows jobs to start from.",
                'Bài toán không mô tả cấu kiện nào. Hãy khai báo, như aluminium.member = "column", hoặc liệt kê các '
                "đại lượng trong want. Lệnh `fireclause example` cho các bài toán mẫu.",
            ),
            "want",
        )
    return [Want(name, name) for name in dict.fromkeys(names)], frame.reads


def _holds(frame: Frame, node: Any) -> Any:
    tester = frame.fork()
    found = tester.holds(node)
    frame.reads |= tester.reads
    return found


def unused_warnings(names: Iterable[str]) -> list[Words]:
    return [
        say("{name} is given, but nothing used it.", "{name} đã nhập nhưng không được dùng.", name=n) for n in names
    ]


class Derivation:
    """A job worked out. `results` are by the names in `want`; `derivation[name]` is the value of any step."""

    def __init__(self, job: Job, wants: list[Want] | None = None, scope: Scope | None = None) -> None:
        self.job, self.scope = job, scope or job.scope()
        with np.errstate(all="ignore"):
            self.wants, self.reads = (wants, 0) if wants else wants_of(job, self.scope)
            self.works = {want.text: self.scope.get(want.name, want.args) for want in self.wants}
        for work in self.works.values():
            self.reads |= work.reads
        self.problems: list[Problem] = list(dict.fromkeys(p for work in self.works.values() for p in work.faults))

    def raise_errors(self) -> Derivation:
        """Out of scope is a verdict. Any other problem is an error."""
        if any(problem.kind != "scope" for problem in self.problems):
            raise error_for(self.problems)
        return self

    @property
    def checks(self) -> list[Work]:
        return [work for work in self.works.values() if self.job.registry.quantities[work.name].type == "check"]

    @property
    def verdict(self) -> Verdict:
        if self.problems:
            return "out_of_scope"
        return "none" if not self.checks else "fail" if any(fails(work.value) for work in self.checks) else "pass"

    @property
    def status(self) -> int:
        return STATUS[self.verdict]

    @cached_property
    def layout(self) -> Layout:
        return Layout(list(self.works.values()))

    @property
    def steps(self) -> list[Step]:
        return self.layout.steps

    def step_of(self, work: Work) -> Step:
        return self.layout.place.get(work) or Step(0, work)

    @cached_property
    def results(self) -> dict[str, Step]:
        return {text: self.step_of(work) for text, work in self.works.items()}

    @property
    def worst(self) -> Step | None:
        """The wanted check with the highest utilisation."""
        return None if self.problems or not self.checks else self.step_of(max(self.checks, key=lambda w: w.value))

    @property
    def governing(self) -> Step | None:
        """The single check whose utilisation is the highest."""
        worst = self.worst
        tag = worst.governing if worst else None
        if worst is None or tag is None:
            return worst
        below = (work for work in worst.work.below() if work.name == tag.quantity and work.value == worst.work.value)
        return self.step_of(next(below, worst.work))

    def __getitem__(self, name: str) -> Any:
        own = (s for s in self.steps if s.quantity == name and not (s.guard or s.work.args or s.work.scope.parent))
        step = self.results.get(name) or next(own, None)
        if step is None:
            raise KeyError(f"{name} was not worked out. Add it to the job's want.")
        return step.value

    def notes(self, *kinds: str) -> Iterator[Note]:
        def gather(trace: Trace) -> Iterator[Note]:
            yield from trace.notes
            for instant in getattr(trace, "inner", ()):
                yield from instant.notes

        # A method that does not apply to a trial, such as a higher class, may well apply to the job.
        found = (
            note
            for step in self.steps
            for note in gather(step.work)
            if note.kind in kinds and not (step.rebound and note.kind == "not_applicable")
        )
        return iter(dict.fromkeys(found))

    @cached_property
    def unused(self) -> list[str]:
        """The keys of the job that nothing read."""
        read = set(self.scope.context.names(self.reads))
        return [name for name in self.job.values if name not in read]

    @cached_property
    def warnings(self) -> list[Words]:
        found = unused_warnings(self.unused)
        lifted = {step.clause for step in self.steps if any(note.kind == "waived" for note in step.work.notes)}
        idle = {rule.citation.id for rule in self.job.waivers if not lifted & {c.id for c in rule.citations}}
        return found + [
            say("The waiver of {id} was not needed.", "Không cần đến miễn trừ {id}.", id=clause)
            for clause in sorted(idle)
        ]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """The trace, as `--format json` prints it."""
        from .trace import trace_of

        return trace_of(self, lang)

    def _repr_html_(self) -> str:
        from ..report import render

        return str(render(self, "fragment"))

    def __repr__(self) -> str:
        return f"<Derivation {self.job.title!r}: {self.verdict}, {len(self.steps)} steps>"


def run(job: JobLike, set: Mapping[str, Any] | None = None, clauses: Folders | Registry = None) -> Derivation:
    """Work a job out. Raises `InputError` or `ConvergenceError`; a case out of scope comes back as a verdict."""
    return Derivation(load_job(job, set, clauses)).raise_errors()
