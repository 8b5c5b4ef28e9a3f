"""Recurrences: marched in time by generated code, and explained by replaying single steps."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .. import bounds
from ..registry import Rule
from ..values import Series
from . import faults, kernels
from .codegen import Code, Place, Program
from .frame import Frame
from .masks import UNKNOWN, Mask, as_mask, blend, both, is_array, merge, size_of, some
from .work import Work

_MODES = ("", "peak", "peak_time", "first_time")
# Below this many steps in all, Python is done before numba has started.
_WORTH_COMPILING = 150_000
_LOOP = """@jit
def kernel(P, O, S, count, mode, out, hits, history):
    keep = len(history) > 0
    for i in range(count):
        {opening}
        t = 0.0
        dt = {step}
        best = s0
        when = 0.0
        crossing = 0.0 if mode == 3 and s0 >= {level} else inf
        capped = False
        while t < {until} - 1e-9 * {step} and crossing == inf:
            dt = {step} if {until} - t > {step} * (1 + 1e-9) else {until} - t
            if keep:
                {record}
            {body}
            if bad or not {finite}:
                bad = True
                break
            if mode == 3 and s0 + d0 >= {level}:
                crossing = t + dt * ({level} - s0) / d0
            {advance}
            t = t + dt
            n += 1
            if s0 >= {ceiling}:
                s0 = {ceiling}
                capped = True
            if s0 > best:
                best = s0
                when = t
            if capped or (mode > 0 and d0 < 0 and t > {settles}):
                break
        if mode == 3 and crossing < inf:
            capped = False
        elif capped:
            crossing = t
        out[i, 0] = s0 if mode == 0 else best if mode == 1 else when if mode == 2 else crossing
        out[i, 1] = 1.0 if bad else 2.0 if capped else 0.0
        out[i, 2] = n
        {closing}
"""


class _March:
    """An instant is the time, the step's length, and each state."""

    def __init__(self, frame: Frame, rule: Rule, work: Work) -> None:
        self.frame, self.rule, self.work = frame, rule, work
        self.names = (rule.params[0], "dt", *rule.spec.start)
        self.changes = [rule.parts[f"change.{state}"].tree for state in rule.spec.start]

    def replay(self, instant: Any, mask: Mask = True) -> Frame:
        inner = self.frame.fork(mask, dict(zip(self.names, instant, strict=True)))
        for change in self.changes:
            inner.number(change)
        self.frame.inherit(inner, mask)
        return inner

    def source(self, program: Program, starts: list[Any], **settings: Any) -> str:
        states = [f"s{k}" for k in range(len(starts))]
        instant = ["t", "dt", *states]
        place = Place(self.frame.scope, self.rule, dict(zip(self.names, map(Code, instant), strict=True)))
        for k, change in enumerate(self.changes):
            program.emit(f"d{k} = {program.guarded(partial(program.value, place, change))}")
        first = [f"{state} = {program.code(start)}" for state, start in zip(states, starts, strict=True)]
        named = {key: program.code(value) for key, value in settings.items()}
        closing = [f"out[i, {3 + k}] = {name}" for k, name in enumerate(instant)]
        return _LOOP.format(
            opening="\n        ".join([*kernels.opening(program), *first]),
            record="; ".join(f"history[n, {k}] = {name}" for k, name in enumerate(instant)),
            body="\n            ".join(program.lines),
            finite=f"abs({' + '.join(f'd{k}' for k in range(len(states)))}) < inf",
            advance="; ".join(f"s{k} = s{k} + d{k}" for k in range(len(states))),
            closing="; ".join(closing + [f"hits[i, {k}] = h{k}" for k in range(1, len(program.blocks))]),
            **named,
        )

    def run(self, starts: list[Any], count: int | None, **settings: Any) -> Any:
        """March `count` samples, or one with its history kept."""
        frame, program = self.frame, Program(self.frame.scope)
        source = self.source(program, starts, **settings)
        steps = np.nan_to_num(np.ceil(np.broadcast_to(settings["until"] / settings["step"], count or 1)))
        forced = frame.scope.context.compiled
        fast = steps.sum() > _WORTH_COMPILING if forced is None else forced
        out = np.zeros((count or 1, 3 + len(self.names)))
        hits = np.zeros((count or 1, len(program.blocks)), np.int32)
        history = np.zeros((0 if count else int(steps[0]) + 2, len(self.names)))
        kernel = (kernels.compiled if fast else kernels.interpreted)(source, program)
        kernel(count or 1, _MODES.index(self.work.mode), out, hits, history)
        columns = list(out.T) if count else out[0].tolist()
        for block, first in zip(program.blocks, hits.T if count else hits[0], strict=True):
            frame.inherit(block, both(frame.active, as_mask(first >= 0)))
        bad = both(frame.alive, as_mask(columns[1] == 1))
        if some(bad):
            stopped = self.replay(columns[3:], bad)
            unexplained = both(bad, ~np.asarray(stopped.faulted()))
            if some(as_mask(unexplained)):
                frame.fault(faults.not_a_number(frame), as_mask(unexplained))
            frame.dead = frame.dead | bad
            self.work.inner.append(stopped)
        merge(self.work.tags, {"more_than": as_mask(columns[1] == 2)}, frame.alive)
        if not count:
            self.explain(np.vstack([history[: int(columns[2])], out[:, 3:]]), hits[0])
        return columns[0]

    def explain(self, history: Any, hits: Any) -> None:
        """One step from the middle as the worked one, and the first step through each branch."""
        self.work.detail = Series(history[:, 0], history[:, 2])
        taken = len(history) - 1
        for step in dict.fromkeys([taken // 2, *hits[hits >= 0].tolist()]):
            if step < taken:
                self.work.inner.append(self.replay(history[step].tolist()))


def recurrence(frame: Frame, rule: Rule, work: Work) -> Any:
    def part(key: str) -> Any:
        return frame.passed(rule.parts[key].tree) if key in rule.parts else np.inf

    march, until = _March(frame, rule, work), work.args[0]
    level = work.args[1] if work.mode == "first_time" else np.inf
    starts = [part(f"start.{state}") for state in rule.spec.start]
    step, ceiling, settles = part("dt"), part("ceiling"), part("settles_after") if work.mode else np.inf
    # The first step, interpreted, names every missing input.
    first = march.replay([0.0, step, *starts], frame.active)
    if any(value is UNKNOWN for value in (until, level, step, ceiling, settles, *starts)) or not some(frame.alive):
        work.inner.append(first)
        return UNKNOWN
    too_many = both(frame.alive, as_mask((step <= 0) | (np.divide(until, step) > bounds.TIME_STEPS)))
    if some(too_many):
        frame.fault(faults.too_many_steps(frame, rule), too_many)
    if not some(frame.alive):
        return UNKNOWN
    settings = {"step": step, "ceiling": ceiling, "settles": settles, "level": level}
    if frame.scope.size is None and is_array(until) and not work.mode:
        # A curve at many times is marched once.
        march.run(starts, None, until=float(np.nanmax(until)), **settings)
        found = np.interp(until, work.detail.x, work.detail.y)
        work.tags = {}
        merge(work.tags, {"more_than": found >= ceiling})
        return found
    count = size_of(work.args) or frame.scope.size
    found = march.run(starts, count, until=blend(frame.alive, until, 0.0), **settings)
    work.inner.append(first)
    return found
