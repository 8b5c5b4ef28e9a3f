"""Roots of implicit equations, and the end of the stretch over which a condition holds."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..formula import tree
from ..problems import join
from ..registry import Rule
from . import faults
from .frame import Frame, compare
from .masks import UNKNOWN, Mask, as_mask, blend, both, either, invert, merge, some, without
from .work import Note, Work

_MOST_TRIALS = 200


class _Trial(NamedTuple):
    """`margin` changes sign at the root, or is NaN. `barred` marks a trial that is out of scope."""

    x: Any
    holds: Mask
    margin: Any
    barred: Mask

    def where(self, mask: Mask, other: _Trial) -> _Trial:
        return _Trial(*(blend(mask, own, rest) for own, rest in zip(self, other, strict=True)))


class _Search:
    def __init__(self, frame: Frame, rule: Rule) -> None:
        self.frame, self.rule = frame, rule
        self.node = rule.parts["solve"].tree
        self.single = self.node if isinstance(self.node, tree.Compare) and len(self.node.ops) == 1 else None
        self.equation = bool(self.single and self.single.ops[0] == "==")
        self.barrier: Frame | None = None

    def attempt(self, x: Any, mask: Mask, may_bar: bool = True) -> _Trial:
        inner = self.frame.fork(mask, {self.rule.spec.unknown: x})
        margin: Any = np.nan
        holds: Mask = False
        if self.single:
            left, right = (inner.number(term) for term in self.single.terms)
            if left is not UNKNOWN and right is not UNKNOWN:
                margin = np.subtract(left, right)
                holds = as_mask(margin > 0) if self.equation else compare(self.single.ops[0], left, right)
        else:
            holds = inner.holds(self.node)
        stopped = inner.faulted("input", "clause", "convergence", "missing", "unchecked", "meaningless")
        barred = without(inner.faulted("scope"), stopped) if may_bar and not self.equation else False
        self.frame.absorb(inner, without(either(inner.dead, False if self.equation else inner.faulted()), barred))
        if some(barred):
            self.barrier = inner
        return _Trial(x, without(holds, barred), blend(barred, np.nan, margin), barred)

    def narrow(self, low: _Trial, high: _Trial, mask: Mask, tolerance: Any) -> tuple[_Trial, _Trial]:
        """The Illinois method, with a halving whenever it lags. A sample that has converged is left as it is."""
        weights = [low.margin, high.margin]
        last: Any = 0.0
        widths = [np.inf] * 3
        for _ in range(_MOST_TRIALS):
            width = high.x - low.x
            mask = both(both(mask, self.frame.alive), as_mask(width > tolerance))
            if not some(mask):
                return low, high
            share = np.divide(weights[0], weights[0] - weights[1])
            usable = np.isfinite(weights[0] - weights[1]) & (share >= 0) & (share <= 1) & (width < widths[-3] / 2)
            step = np.clip(np.where(usable, share, 0.5) * width, tolerance / 2, width - tolerance / 2)
            trial = self.attempt(low.x + step, mask)
            widths = [*widths[1:], width]
            same = as_mask(trial.holds == low.holds)
            raised, lowered = both(mask, same), without(mask, same)
            weights = [
                blend(raised, trial.margin, blend(both(lowered, as_mask(last < 0)), weights[0] / 2, weights[0])),
                blend(lowered, trial.margin, blend(both(raised, as_mask(last > 0)), weights[1] / 2, weights[1])),
            ]
            last = blend(same, 1.0, -1.0)
            low, high = trial.where(raised, low), trial.where(lowered, high)
        self.frame.fault(faults.no_root(self.rule, low.x, high.x), mask)
        return low, high


def root(frame: Frame, rule: Rule, work: Work) -> Any:
    search = _Search(frame, rule)
    lower, upper = (frame.passed(rule.parts[key].tree) for key in ("lower", "upper"))
    tolerance = frame.number(rule.parts["tolerance"].tree) if "tolerance" in rule.parts else None
    low = first = high = search.attempt(lower, frame.active, may_bar=False)
    if not some(frame.alive):
        return UNKNOWN
    never = False if search.equation else without(frame.alive, low.holds)
    seeking = without(frame.alive, never)
    for count in range(1, rule.spec.scan + 1):
        if not some(seeking):
            break
        trial = search.attempt(lower + (upper - lower) * count / rule.spec.scan, seeking)
        high = trial.where(seeking, high)
        seeking = both(both(seeking, frame.alive), as_mask(trial.holds == first.holds))
        low = trial.where(seeking, low)
    scale = np.minimum(abs(first.margin), abs(high.margin))
    finest = 1e-10 * np.maximum(upper - lower, 1e-3 * abs(upper))
    low, high = search.narrow(low, high, without(invert(never), seeking), finest if tolerance is None else tolerance)
    if search.equation:
        value = _solution(frame, rule, first, low, high, seeking, scale if tolerance is None else np.inf)
    else:
        value = low.x
        merge(work.tags, {rule.spec.if_never: never, "more_than": either(seeking, high.barred)}, frame.alive)
        if high.barred is True and search.barrier:
            frame.notes.append(Note("bound", join(problem.text for problem in search.barrier.faults)))
    if not some(frame.alive):
        return UNKNOWN
    final = work.detail = frame.fork(frame.alive, {rule.spec.unknown: value})
    final.value(search.node)
    frame.absorb(final)
    return value


def _solution(frame: Frame, rule: Rule, first: _Trial, low: _Trial, high: _Trial, same: Mask, scale: Any) -> Any:
    at_start = as_mask(first.margin == 0)
    miss = np.minimum(abs(low.margin), abs(high.margin))
    # A change of sign across a jump or a pole is no root.
    failed = either(both(same, as_mask(miss != 0)), as_mask(miss > 1e-4 * scale + 1e-9 * abs(first.margin)))
    failed = without(both(failed, frame.alive), at_start)
    if some(failed):
        frame.fault(faults.no_root(rule, first.x, high.x), failed)
    return blend(at_start, first.x, blend(as_mask(abs(low.margin) <= abs(high.margin)), low.x, high.x))
