"""The value of an input at which a job just passes, or a quantity meets a target."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from itertools import pairwise, zip_longest
from typing import Any, Literal

import numpy as np

from .. import bounds
from ..evaluate import Job, JobLike, load_job
from ..evaluate.checks import fails
from ..evaluate.derivation import wants_of
from ..evaluate.inputs import out_of_range, spelt
from ..evaluate.job import Want
from ..evaluate.knobs import Knob, knob
from ..evaluate.work import Work
from ..problems import NOTHING, InputError, Problem, Words, error_for, join, quoted, say
from ..registry import Registry
from ..registry.load import Folders
from ..units import quantity, unit

Outcome = Literal["pass", "fail", "barred"]
_DOUBLINGS = 20
_DIGITS = 4


@dataclass(frozen=True)
class Solution:
    """`side` says whether the value is the least or the greatest that works. With no value, `state` says why."""

    key: str
    magnitude: float | None
    unit: str
    text: Words
    side: Literal["least", "greatest", ""] = ""
    state: Literal["", "always_passes", "never_passes", "out_of_scope"] = ""

    @property
    def value(self) -> Any:
        return None if self.magnitude is None else quantity(unit(self.unit).inward(self.magnitude), unit(self.unit))

    @property
    def status(self) -> int:
        return {"never_passes": 1, "out_of_scope": 3}.get(self.state, 0)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        found = {"input": self.key, "value": self.magnitude, "unit": self.unit, "message": self.text.pick(lang)}
        return found | ({"state": self.state} if self.state else {"side": self.side})


class _Search:
    def __init__(self, job: Job, varied: Knob, target: str | None) -> None:
        self.job, self.knob, self.scope = job, varied, job.scope()
        self.tried: dict[float, Outcome] = {}
        self.faults: dict[float, list[Problem]] = {}
        given = varied.read(job.values)
        self.start = (
            float(given) if given else unit(varied.declared.unit).inward(1.0 if varied.declared.integer else 10.0)
        )
        if varied.declared.max is not None:
            self.start = min(self.start, unit(varied.declared.unit).inward(varied.declared.max))
        self.level, self.sense = 1.0, "<="
        self.wants = [self._target(target)] if target else self._checks()
        if not self.wants:
            text = say(
                'The job has no check to pass. Add one to want, or give --target "aluminium.theta_al=200 degC".',
                'Bài toán không có kiểm tra nào. Hãy thêm vào want, hoặc dùng --target "aluminium.theta_al=200 degC".',
            )
            raise InputError(text, "target")
        works = self.works(self.start, self.wants)
        wrong = [
            p for work in works for p in work.faults if p.kind in ("missing", "unchecked", "meaningless", "clause")
        ]
        if wrong:
            raise error_for(wrong)
        if not any(work.reads & self.scope.context.bit(varied.name) for work in works):
            text = say(
                "{key} has no effect on {names}. Choose another input.",
                "{key} không ảnh hưởng đến {names}. Hãy chọn số liệu khác.",
                key=varied.key,
                names=self.names,
            )
            raise InputError(text, varied.key)
        if self.sense == "=":
            self.sense = self._safe_sense()

    @property
    def names(self) -> str:
        return ", ".join(want.text for want in self.wants)

    def _checks(self) -> list[Want]:
        wants = wants_of(self.job, self.scope.rebind(self.knob.turned(self.job.values, self.start), "given"))[0]
        return [want for want in wants if self.job.registry.quantities[want.name].type == "check"]

    def _target(self, target: str) -> Want:
        found = re.fullmatch(r"(?:(.*?)(<=|>=|≤|≥|==|=))?([^=]+)", target.strip())
        named = found and (found[1] or "").strip()
        want = self.job.want(named) if named else self.job.wants[0] if len(self.job.wants) == 1 else None
        if not found or want is None or not self.job.registry.quantities[want.name].numeric:
            text = say(
                '--target {t} must read as "aluminium.theta_al=200 degC".',
                '--target {t} phải có dạng "aluminium.theta_al=200 degC".',
                t=quoted(target),
            )
            raise InputError(text, "target")
        self.level = self.job.reader.read(found[3], self.job.registry.quantities[want.name], "--target")
        self.sense = {"≤": "<=", "≥": ">=", "==": "=", None: "="}.get(found[2], found[2])
        return want

    def _safe_sense(self) -> str:
        """The side of the target on which the job's checks ease; with none to tell, cooler, or else greater."""
        try:
            both = [self.works(self.start * factor, [*self.wants, *self._checks()[:1]]) for factor in (1.0, 1.01)]
        except InputError:
            both = [[], []]
        if len(both[0]) == 2 and not any(work.faults for works in both for work in works):
            trend = (both[1][0].value - both[0][0].value) * (both[1][1].value - both[0][1].value)
            if trend and math.isfinite(trend):
                return "<=" if trend > 0 else ">="
        declared = self.job.registry.quantities[self.wants[0].name]
        return "<=" if declared.type == "check" or declared.unit in ("degC", "K") else ">="

    def works(self, x: float, wants: list[Want]) -> list[Work]:
        self.scope.context.budget = bounds.EVALUATIONS
        scope = self.scope.rebind(self.knob.turned(self.job.values, x), "given")
        return [scope.get(want.name, want.args) for want in wants]

    def outcome(self, x: float) -> Outcome:
        if x not in self.tried:
            works = [] if out_of_range(x, self.knob.declared) else self.works(x, self.wants)
            self.faults[x] = [problem for work in works for problem in work.faults]
            if not works or self.faults[x]:
                self.tried[x] = "barred"
            elif (
                self.job.registry.quantities[self.wants[0].name].type == "check"
                and self.level == 1
                and self.sense == "<="
            ):
                self.tried[x] = "fail" if any(fails(work.value) for work in works) else "pass"
            else:
                # A bound that only equals the target says nothing of the value on its far side.
                value, beyond = works[0].value, "more_than" in works[0].tags
                met = value >= self.level if self.sense == ">=" else value <= self.level and not beyond
                self.tried[x] = "pass" if met else "fail"
        return self.tried[x]

    def ladder(self, upward: bool) -> Iterator[float]:
        declared, counted_in = self.knob.declared, unit(self.knob.declared.unit)
        edge = declared.max if upward else declared.min
        x, barred = self.start, 0
        for _ in range(_DOUBLINGS):
            x = x * 2 if (x > 0) == upward else x / 2
            x = float(math.floor(x)) if declared.integer else x
            if edge is not None and (x >= counted_in.inward(edge) if upward else x <= counted_in.inward(edge)):
                break
            yield x
            barred = barred + 1 if self.tried.get(x) == "barred" else 0
            if barred > 1 and {"pass", "fail"} & set(self.tried.values()):
                return
        if edge is not None:
            yield counted_in.inward(edge)

    def between(self, kinds: set[Outcome]) -> tuple[float, float] | None:
        pairs = (pair for pair in pairwise(sorted(self.tried)) if {self.tried[x] for x in pair} == kinds)
        return min(pairs, key=lambda pair: min(abs(x - self.start) for x in pair), default=None)

    def halve(self, kinds: set[Outcome]) -> tuple[float, float] | None:
        """Close in on a change of outcome. Halving is blind to steps and plateaus."""
        for _ in range(100):
            pair = self.between(kinds)
            if pair is None or (kinds != {"pass", "fail"} and self.between({"pass", "fail"})):
                return None
            low, high = pair
            middle = float((low + high) // 2) if self.knob.declared.integer else (low + high) / 2
            if middle in pair or high - low <= 2e-6 * max(abs(low), abs(high), 1e-3 * abs(self.start)):
                break
            self.outcome(middle)
        return pair

    def explore(self) -> None:
        self.outcome(self.start)
        for rung in zip_longest(self.ladder(True), self.ladder(False)):
            for x in rung:
                if x is not None:
                    self.outcome(x)
                    if self.between({"pass", "fail"}):
                        return

    def rounded(self, safe: float, other: float) -> float:
        """To a few figures, away from failure, and tried again."""
        counted_in = unit(self.knob.declared.unit)
        for digits in range(_DIGITS, 10):
            context = Context(digits, ROUND_CEILING if safe > other else ROUND_FLOOR)
            for edge in (other, safe):
                x = counted_in.inward(float(context.create_decimal(repr(counted_in.outward(edge)))))
                if self.outcome(x) == "pass":
                    return x
        return safe


def _solved(search: _Search) -> Solution:
    key, declared = search.knob.key, search.knob.declared
    search.explore()
    # A narrow range that works may hide beside the end of the scope.
    while not search.between({"pass", "fail"}):
        count = len(search.tried)
        for kinds in ({"fail", "barred"}, {"pass", "barred"}):
            search.halve(kinds)  # type: ignore[arg-type]
        if len(search.tried) == count:
            break
    pair, edge = search.halve({"pass", "fail"}), NOTHING
    outcomes = set(search.tried.values())
    scoped = [x for x, faults in search.faults.items() if any(problem.kind == "scope" for problem in faults)]
    if pair is None and "pass" in outcomes:
        pair = search.between({"pass", "barred"})
        limit = next((x for x in pair or () if x in scoped), None)
        pair = None if limit is None else pair
        edge = join(
            [
                Words("Beyond it the scope ends.", "Vượt quá giá trị này là ngoài phạm vi áp dụng."),
                *(p.text for p in search.faults.get(limit or 0.0, ())),
            ]
        )
    if pair:
        safe, other = pair if search.tried[pair[0]] == "pass" else pair[::-1]
        value, side = search.rounded(safe, other), "least" if safe > other else "greatest"
        text = say(
            "{key} = {value} is the {side} value that satisfies {names}.",
            "{key} = {value} là giá trị {side} thỏa mãn {names}.",
            key=key,
            value=spelt(value, declared),
            side=Words(side, "nhỏ nhất" if side == "least" else "lớn nhất"),
            names=search.names,
        )
        return Solution(key, unit(declared.unit).outward(value), declared.unit, join([text, edge]), side)  # type: ignore[arg-type]
    usable = sorted(x for x, outcome in search.tried.items() if outcome != "barred")
    if not usable:
        if not scoped:
            raise error_for(search.faults[search.start] or [p for faults in search.faults.values() for p in faults][:1])
        text = say(
            "No value of {key} is within the clauses' scope.",
            "Không có giá trị nào của {key} nằm trong phạm vi áp dụng.",
            key=key,
        )
        reasons = search.faults[min(scoped, key=lambda x: abs(x - search.start))]
        return Solution(key, None, declared.unit, join([text, *(p.text for p in reasons)]), state="out_of_scope")
    text = say(
        "{which} value of {key} from {low} to {high} satisfies {names}. "
        "The search and the clauses' scope go no further.",
        "{which} giá trị của {key} từ {low} đến {high} thỏa mãn {names}. Phép tìm và phạm vi áp dụng chỉ đến đó.",
        which=Words("Every", "Mọi") if "pass" in outcomes else Words("No", "Không có"),
        key=key,
        low=spelt(usable[0], declared),
        high=spelt(usable[-1], declared),
        names=search.names,
    )
    return Solution(key, None, declared.unit, text, state="always_passes" if "pass" in outcomes else "never_passes")


def solve(
    job: JobLike,
    key: str,
    target: str | None = None,
    set: dict[str, Any] | None = None,
    clauses: Folders | Registry = None,
) -> Solution:
    """Solve for an input, on the safe side. `target` reads as `aluminium.theta_al=200 degC`, or with <= or >=."""
    loaded = load_job(job, set, clauses)
    with np.errstate(all="ignore"):
        return _solved(_Search(loaded, knob(loaded, key), target))
