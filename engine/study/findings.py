"""What a study found, and its statistics."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..evaluate import Job, run
from ..problems import FireclauseError, Words, join, say, worst_status
from ..units import unit
from .members import VERDICTS, waiver_warnings
from .plan import Plan

CONFIDENCE = 0.95
FRACTILES = (0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99)


class Fractile(NamedTuple):
    """With `bound`, the true fractile is at least the value."""

    value: float
    bound: bool


class Probability(NamedTuple):
    """`value` counts only the samples that failed. `high` also takes every undecided sample as a failure."""

    value: float
    low: float
    high: float


@dataclass
class Outcome:
    """One result of every sample, in `unit`: NaN where there is none, and a lower bound where `bounded`."""

    numbers: NDArray[np.float64]
    bounded: NDArray[np.bool_]
    unit: str

    @cached_property
    def known(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.numbers)

    @cached_property
    def fractiles(self) -> dict[float, Fractile]:
        if not self.known.any():
            return {}
        least = self.numbers[self.bounded & self.known].min(initial=np.inf)
        found = np.quantile(self.numbers[self.known], FRACTILES, method="inverted_cdf").tolist()
        return {
            share: Fractile(value, bool(least <= value < np.inf)) for share, value in zip(FRACTILES, found, strict=True)
        }


def _ranks(numbers: NDArray[np.float64]) -> NDArray[np.float64]:
    """Mean ranks, centred and of length 1. scipy's rankdata takes several times the memory."""
    order = np.argsort(numbers)
    ordered, ranks = numbers[order], np.empty(len(numbers))
    for start in range(0, len(order), 50_000):
        block = slice(start, start + 50_000)
        ranks[order[block]] = ordered.searchsorted(ordered[block]) + ordered.searchsorted(ordered[block], "right")
    ranks -= ranks.mean()
    ranks /= np.linalg.norm(ranks)
    return ranks


class Study:
    """`excluded` gives, for an exit status and a clause or key, how many samples it stopped, and the first."""

    def __init__(self, job: Job, plan: Plan, job_of: Callable[[int], Job]) -> None:
        self.job, self.plan, self._job_of = job, plan, job_of
        self.statuses = np.zeros(plan.count, np.int8)
        self.utilisation = np.full(plan.count, np.nan)
        self.results: dict[str, Outcome] = {}
        self.governing: Counter[tuple[str, str]] = Counter()
        self.excluded: dict[tuple[int, str], tuple[int, int]] = {}
        self.read: set[str] = set()

    @property
    def status(self) -> int:
        """Failing samples are what a study is for, so it is 0 unless no sample could be worked out."""
        return 0 if (self.statuses < 2).any() else worst_status(np.unique(self.statuses).tolist())

    @cached_property
    def checked(self) -> bool:
        return not np.isnan(self.utilisation).all()

    def verdict(self, status: int) -> str:
        return VERDICTS[status] if status or self.checked else "none"

    @property
    def counts(self) -> dict[str, int]:
        return {self.verdict(status): n for status, n in enumerate(np.bincount(self.statuses, minlength=5).tolist())}

    @cached_property
    def inputs(self) -> dict[str, NDArray[np.float64]]:
        """Each varied input, in its declared unit."""
        return {v.knob.key: v.values / unit(v.knob.declared.unit).factor for v in self.plan.variables}

    @property
    def probability(self) -> Probability | None:
        """Of failure, with the Clopper-Pearson interval."""
        if self.plan.shape or not self.checked:
            return None
        from scipy.special import betaincinv

        count, tail = self.plan.count, (1 - CONFIDENCE) / 2
        failed, most = int((self.statuses == 1).sum()), int((self.statuses > 0).sum())
        low = betaincinv(failed, count - failed + 1, tail) if failed else 0.0
        high = betaincinv(most + 1, count - most, 1 - tail) if most < count else 1.0
        return Probability(failed / count, float(low), float(high))

    @cached_property
    def sensitivities(self) -> dict[str, dict[str, float]]:
        """Spearman's rank correlation of each result with each input. A result that never changes has none."""
        found = {}
        for text, outcome in self.results.items() if not self.plan.shape else ():
            numbers = outcome.numbers[outcome.known]
            if len(numbers) > 2 and numbers.min() < numbers.max():
                ranks = _ranks(numbers)
                found[text] = {v.knob.key: float(ranks @ _ranks(v.values[outcome.known])) for v in self.plan.variables}
        return found

    @property
    def warnings(self) -> list[Words]:
        idle = [variable.knob.key for variable in self.plan.variables if variable.knob.name not in self.read]
        found = [
            say("{key} is varied, but nothing used it.", "{key} được cho biến thiên nhưng không được dùng.", key=key)
            for key in idle
        ]
        return found + waiver_warnings(self.job)

    def reason(self, where: str, sample: int) -> Words:
        """Why a sample, counted from 1, was stopped by a clause or key."""
        try:
            problems = run(self._job_of(sample - 1)).problems
        except FireclauseError as error:
            problems = error.problems
        return join(
            problem.text for problem in [p for p in problems if where in (p.clause, p.field)][:1] or problems[:1]
        )

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        def number(value: float, bound: bool) -> dict[str, Any]:
            if math.isnan(value) or math.isinf(value):
                return {"value": None, "state": "none" if math.isnan(value) else "infinite"}
            return {"value": None, "state": "more_than", "bound": value} if bound else {"value": value}

        results: dict[str, Any] = {}
        for text, outcome in self.results.items():
            results[text] = {"unit": outcome.unit, "samples": int(outcome.known.sum())}
            if self.plan.shape:
                results[text]["values"] = list(map(number, outcome.numbers.tolist(), outcome.bounded.tolist()))
            else:
                results[text]["fractiles"] = {
                    f"{share:g}": number(*found) for share, found in outcome.fractiles.items()
                }
                results[text]["sensitivities"] = self.sensitivities.get(text, {})
        inputs = {
            v.knob.key: {"law": v.law, "unit": v.knob.declared.unit}
            | {name: value / unit(v.knob.declared.unit).factor for name, value in v.parameters.items()}
            | ({"values": self.inputs[v.knob.key].tolist()} if self.plan.shape else {})
            for v in self.plan.variables
        }
        probability = self.probability
        return {
            "format": 1,
            "samples": self.plan.count,
            "seed": self.plan.seed,
            "counts": self.counts,
            "probability_of_failure": probability and probability._asdict() | {"confidence": CONFIDENCE},
            "inputs": inputs,
            "results": results,
            "governing": [
                {"quantity": q, "clause": clause, "samples": n} for (q, clause), n in sorted(self.governing.items())
            ],
            "excluded": [
                {
                    "verdict": VERDICTS[status],
                    "clause": where,
                    "samples": n,
                    "first": first,
                    "message": self.reason(where, first).pick(lang),
                }
                for (status, where), (n, first) in sorted(self.excluded.items())
            ],
            "warnings": [warning.pick(lang) for warning in self.warnings],
        }
