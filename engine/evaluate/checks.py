"""Checks, the worst of several, and the best of several permitted methods."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..formula.dimensions import Formula
from ..formula.functions import TOLERANCE, close, ratio
from ..problems import join
from ..registry import Rule
from . import faults
from .frame import Frame
from .masks import UNKNOWN, Mask, as_mask, blend, both, either, invert, merge, some, without
from .specials import EXCUSABLE, FATAL
from .work import Note, Work


class Candidate(NamedTuple):
    """An entry of `of` that could be worked out."""

    formula: Formula
    value: Any


def fails(utilisation: Any) -> Mask:
    return as_mask(utilisation > 1 + TOLERANCE)


def check(frame: Frame, rule: Rule, work: Work) -> Any:
    if "action" in rule.parts:
        absent = without(invert(frame.holds(rule.parts["action"].tree)), frame.dead)
        if some(absent):
            frame.fault(faults.unchecked(frame, rule), absent)
        if not some(frame.alive):
            return UNKNOWN
    inner = frame.fork(frame.alive)
    demand, capacity = (inner.number(rule.parts[key].tree) for key in ("demand", "capacity"))
    frame.absorb(inner)
    if demand is UNKNOWN or capacity is UNKNOWN:
        return UNKNOWN
    negative = both(frame.alive, as_mask(demand < 0))
    if some(negative):
        frame.fault(faults.negative_demand(frame, rule), negative)
    share = ratio(demand, capacity)
    return blend(as_mask(close(share, 1.0)), 1 + 1e-9, share) if rule.spec.strict else share


def choose(frame: Frame, rule: Rule, work: Work) -> Any:
    greatest = rule.kind == "worst" or rule.spec.pick == "max"
    excused = EXCUSABLE if rule.kind == "best" or rule.spec.skip else ("unchecked",)
    value, winner = UNKNOWN, -1.0
    found: Mask = False
    tried: list[tuple[Frame, Formula]] = []
    work.detail = []
    for entry in rule.entries.values():
        inner = frame.fork()
        if entry.condition:
            inner.active = either(inner.holds(entry.condition.tree), inner.dead)
        own = inner.number(entry.formula.tree) if some(inner.alive) else UNKNOWN
        dropped = without(inner.faulted(*excused), inner.faulted(*FATAL))
        if len(excused) == 1:
            dropped = without(dropped, inner.faulted("missing", "scope", "meaningless"))
            # Beside a graver fault, a check that is not made is no further fault.
            kept = ((p, both(mask, dropped) if p.kind == "unchecked" else mask) for p, mask in inner.faults.items())
            inner.faults = {problem: mask for problem, mask in kept if some(mask)}
        frame.absorb(inner, invert(dropped))
        if some(dropped):
            frame.notes.append(_excuse(inner, entry.formula))
        counts = without(inner.alive, dropped)
        if own is not UNKNOWN and some(counts):
            beats = True if value is UNKNOWN else as_mask(own > value if greatest else own < value)
            better = both(counts, either(invert(found), beats))
            value, winner = blend(better, own, value), blend(better, float(len(tried)), winner)
            found = either(found, counts)
            work.detail.append(Candidate(entry.formula, own))
        tried.append((inner, entry.formula))
    for position, (_, formula) in enumerate(tried):
        merge(work.tags, frame.shown.tags.get(formula.tree, {}), as_mask(winner == position))
    _none_left(frame, rule, [inner for inner, _ in tried], without(frame.alive, found))
    return value


def _excuse(inner: Frame, formula: Formula) -> Note:
    kind = "not_checked" if all(problem.kind == "unchecked" for problem in inner.faults) else "not_applicable"
    names = [node.name for node in formula.tree.walk() if getattr(node, "name", "") in formula.tree.quantities]  # type: ignore[attr-defined]
    return Note(kind, join(problem.text for problem in inner.faults), names[0] if names else "")  # type: ignore[arg-type]


def _none_left(frame: Frame, rule: Rule, tried: list[Frame], left: Mask) -> None:
    """A method that has all its inputs and is out of scope makes the whole out of scope; else inputs are asked for."""
    if not some(left):
        return
    lacking = [inner.faulted("missing", "unchecked", "meaningless") for inner in tried]
    complete: Mask = False
    for inner, lacks in zip(tried, lacking, strict=True):
        complete = either(complete, without(inner.faulted("scope"), lacks))
    for inner, lacks in zip(tried, lacking, strict=True):
        frame.absorb(inner, both(left, either(invert(complete), without(inner.faulted("scope"), lacks))))
    unexplained = without(left, frame.faulted())
    if some(unexplained):
        frame.fault(faults.nothing_to_check(rule), unexplained)
    frame.dead = either(frame.dead, left)
