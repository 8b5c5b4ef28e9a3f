"""Sums, extremes and their kin over lists."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ..formula import tree
from ..formula.printing import SHOWN_TERMS
from ..values import Record
from . import faults
from .masks import (
    UNKNOWN,
    Mask,
    NeedsScalars,
    as_mask,
    blend,
    both,
    either,
    every,
    invert,
    merge,
    some,
    without,
)

if TYPE_CHECKING:
    from .frame import Frame


def numbered(item: Any, position: int) -> Any:
    if isinstance(item, Record) and item.get("index") != position:
        return item.changed({"index": float(position)})
    return item


def _items(frame: Frame, outer: Frame, loops: tuple[tree.Loop, ...]) -> Iterator[Frame]:
    """A frame for each item that passes the loops' tests. What the loops themselves read goes to `frame`."""
    loop, reader = loops[0], outer.fork()
    source = reader.value(loop.source)
    frame.absorb(reader)
    if source is UNKNOWN:
        return
    frame.scope.context.spend(len(source))
    for position, item in enumerate(source, 1):
        tester = outer.fork(True, {loop.variable: numbered(item, position)})
        for test in loop.tests:
            if some(tester.active):
                tester.active = tester.holds(test)
        frame.absorb(tester)
        if some(tester.active):
            yield from _items(frame, tester, loops[1:]) if loops[1:] else (tester.fork(),)


def reduce(frame: Frame, node: tree.Reduce) -> Any:
    whole = frame.fork()
    terms = [(inner, inner.number(node.term)) for inner in _items(whole, frame, node.loops)]
    frame.shown.terms[node] = [inner.shown for inner, _ in terms[: SHOWN_TERMS + 1]]
    for inner, _ in terms:
        whole.inherit(inner)
    if some(whole.alive) and node.name.endswith(("min", "max")):
        found = _extreme(whole, node, terms)
    else:
        for inner, _ in terms:
            whole.absorb(inner)
        found = _total(node.name, terms, frame.active) if some(whole.alive) else UNKNOWN
    frame.absorb(whole)
    return found


def _total(name: str, terms: list[tuple[Frame, Any]], active: Mask) -> Any:
    known = [(inner.active, value) for inner, value in terms if value is not UNKNOWN]
    if name == "list":
        if len(known) < len(terms) or not all(every(either(mask, invert(active))) for mask, _ in known):
            raise NeedsScalars
        return [value for _, value in known]
    if name in ("any", "all"):
        found: Mask = False
        for mask, value in known:
            found = either(found, both(mask, value if name == "any" else invert(value)))
        return found if name == "any" else invert(found)
    total: Any = 1.0 if name == "prod" else 0.0
    for mask, value in known:
        if name == "count":
            # A condition as the term counts where it holds; anything else counts once.
            is_flag = isinstance(value, bool) or getattr(value, "dtype", None) == "bool"
            total = total + blend(both(mask, value) if is_flag else mask, 1.0, 0.0)
        else:
            total = total * blend(mask, value, 1.0) if name == "prod" else total + blend(mask, value, 0.0)
    return total


def _extreme(whole: Frame, node: tree.Reduce, terms: list[tuple[Frame, Any]]) -> Any:
    best, winner = UNKNOWN, -1.0
    found: Mask = False
    for position, (inner, value) in enumerate(terms):
        if value is not UNKNOWN:
            beats = True if best is UNKNOWN else as_mask(value < best if node.name.endswith("min") else value > best)
            better = both(inner.alive, either(invert(found), beats))
            best, winner = blend(better, value, best), blend(better, float(position), winner)
            found = either(found, better)
    empty = without(whole.alive, found)
    if some(empty):
        whole.fault(faults.empty_list(whole, node), empty)
    if isinstance(winner, float):
        whole.shown.contests[node] = int(winner), [value for _, value in terms]
    item = UNKNOWN
    for position, (inner, _) in enumerate(terms):
        wins = as_mask(winner == position)
        if not some(wins):
            merge(whole.aside, inner.operands)
            continue
        if node.name.startswith("arg"):
            # Only the item is passed on, and whoever uses it shows the working.
            merge(whole.aside, inner.operands)
            item = blend(wins, inner.variables[node.loops[-1].variable], item)
        else:
            whole.absorb(inner, wins)
            whole.tag(node, inner.shown.tags.get(node.term), wins)
        whole.shown.sources[node] = inner
    return item if node.name.startswith("arg") else best
