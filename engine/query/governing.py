"""What governs a result: its check, its clauses, its decisions and its inputs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import bounds
from ..evaluate import Derivation, JobLike, Step, load_job
from ..evaluate.derivation import wants_of
from ..evaluate.inputs import out_of_range
from ..evaluate.knobs import Knob, knobs
from ..evaluate.trace import measured
from ..registry import Registry
from ..registry.load import Folders
from .decisions import Decision, decisions

_NUDGE = 1e-5
# A slow solver's own tolerance would drown a small nudge.
_WIDE_NUDGE = 1e-2


@dataclass(frozen=True)
class Sensitivity:
    """The result's relative change per relative change of an input, or per kelvin of a temperature.

    At a `kink` the two sides differ; the one given is the steeper, unless that is a jump.
    """

    input: str
    elasticity: float
    per_kelvin: bool = False
    kink: bool = False


class Why:
    """`inputs` are all the keys of the job that the result read. No other key can change it."""

    def __init__(self, derivation: Derivation, slow: bool = False) -> None:
        self.derivation, self.slow = derivation, slow
        self.target: Step = next(iter(derivation.results.values()))
        self.governing = derivation.governing
        self.clauses = list(dict.fromkeys(step.clause for step in derivation.steps if step.clause))
        read = derivation.scope.context.names(self.target.work.reads | self.target.work.reads >> 1)
        self.inputs = [name for name in derivation.job.values if name in read]
        found = {(d.step.quantity, d.text): d for step in derivation.steps for d in decisions(step)}
        self.decisions: list[Decision] = sorted(
            found.values(), key=lambda d: math.inf if d.margin is None else d.margin
        )
        solved = (step.work for step in derivation.steps if getattr(step.rule and step.rule.spec, "slow", False))
        behind = {name for work in solved for name in derivation.scope.context.names(work.reads)}
        self.behind_solver = [name for name in self.inputs if name in behind]

    @property
    def margin(self) -> float | None:
        """One less the utilisation."""
        found = self.governing.magnitude if self.governing else None
        return None if found is None else 1 - found

    @cached_property
    def not_used(self) -> list[str]:
        """The clauses that could feed the result under another job."""
        book = self.derivation.job.rulebook
        rules = (rule for name in book.upstream(self.target.quantity) for rule in book.giving.get(name, ()))
        return sorted({rule.citation.id for rule in rules if not any(c.id in self.clauses for c in rule.citations)})

    def _result_at(self, knob: Knob, value: float) -> float:
        scope = self.derivation.scope
        scope.context.budget = bounds.EVALUATIONS
        if out_of_range(value, knob.declared):
            return math.nan
        work = scope.rebind(knob.turned(self.derivation.job.values, value), "given").get(
            self.target.quantity, self.target.work.args
        )
        found = Step(0, work)
        return math.nan if found.state else float(work.value)

    def _sensitivity(self, knob: Knob) -> Sensitivity | None:
        base, at = self.target.work.value, knob.read(self.derivation.job.values)
        per_kelvin, nudge = (
            knob.declared.unit in ("degC", "K"),
            _WIDE_NUDGE if knob.name in self.behind_solver else _NUDGE,
        )
        scale = 1.0 if per_kelvin else at
        step = nudge * (200.0 if per_kelvin else at)
        if not step or knob.declared.integer:
            return None
        sides = [(self._result_at(knob, at + h) - base) / h * scale / base for h in (step, -step)]
        sides = sorted((side for side in sides if math.isfinite(side)), key=abs)
        if not sides:
            return None
        kink = bool(abs(sides[-1] - sides[0]) > 0.1 * abs(sides[-1]) + 1e-6)
        if kink and abs(sides[-1]) > 100 * (1 + abs(sides[0])):
            sides.pop()
        return Sensitivity(
            knob.key, float(f"{sides[-1] if kink else sum(sides) / len(sides):.5g}") + 0.0, per_kelvin, kink
        )

    @cached_property
    def sensitivities(self) -> list[Sensitivity]:
        if not (isinstance(self.target.magnitude, float) and self.target.magnitude):
            return []
        varied = (name for name in self.inputs if self.slow or name not in self.behind_solver)
        names = set(varied)
        with np.errstate(all="ignore"):
            found = [self._sensitivity(knob) for knob in knobs(self.derivation.job) if knob.name in names]
        return sorted(filter(None, found), key=lambda s: -abs(s.elasticity))

    def to_dict(self, lang: str = "en", unused: bool = False) -> dict[str, Any]:
        governing = self.governing
        found = {
            "quantity": self.target.quantity,
            **measured(self.target),
            "verdict": self.derivation.verdict,
            "governing": governing
            and {"quantity": governing.quantity, "clause": governing.clause, **measured(governing)},
            "margin": self.margin,
            "problems": [problem.text.pick(lang) for problem in self.derivation.problems],
            "clauses": self.clauses,
            "inputs": self.inputs,
            "sensitivities": [vars(sensitivity) for sensitivity in self.sensitivities],
            "not_varied": [] if self.slow else self.behind_solver,
            "decisions": [
                {
                    "quantity": d.step.quantity,
                    "clause": d.step.clause,
                    "kind": d.kind,
                    "text": d.text.pick(lang),
                    "margin": d.margin,
                }
                for d in self.decisions
            ],
        }
        return found | ({"not_used": self.not_used} if unused else {})


def focused(job: JobLike, quantity: str | None, set: Any, clauses: Folders | Registry) -> Derivation:
    """The job worked out for one quantity: the one named, else its worst check, else the first that it wants."""
    loaded = load_job(job, set, clauses)
    if quantity:
        return Derivation(loaded, wants=[loaded.want(quantity)]).raise_errors()
    scope = loaded.scope()
    wants = wants_of(loaded, scope)[0]
    checks = [want for want in wants if loaded.registry.quantities[want.name].type == "check"]
    whole = Derivation(loaded, wants=checks or wants[:1], scope=scope).raise_errors()
    worst = whole.worst
    chosen = next(
        w
        for w in whole.wants
        if (whole.works[w.text] is worst.work if worst else whole.works[w.text].faults or not checks)
    )
    return Derivation(loaded, wants=[chosen], scope=scope)


def why(
    job: JobLike,
    quantity: str | None = None,
    set: dict[str, Any] | None = None,
    clauses: Folders | Registry = None,
    slow: bool = False,
) -> Why:
    """What governs a result. With `slow`, inputs are varied through slow solvers too."""
    return Why(focused(job, quantity, set, clauses), slow)
