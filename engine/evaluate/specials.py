"""The built-ins that are not arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import bounds
from ..formula import tree
from ..formula.functions import HISTORY, ORDERS
from ..values import Record
from . import faults, lookup
from .masks import UNKNOWN, Mask, NeedsScalars, as_mask, both, either, invert, size_of, some, without
from .reductions import numbered

if TYPE_CHECKING:
    from .frame import Frame

# A method with one of these is merely not applicable; any other fault stops the job.
EXCUSABLE = ("missing", "scope", "unchecked", "meaningless")
FATAL = ("input", "clause", "convergence")


def special(frame: Frame, node: tree.Special) -> Any:
    if node.name in ("given", "known"):
        return _present(frame, node)
    if node.name == "applies":
        inner = frame.fork()
        inner.number(node.args[0])
        frame.absorb(inner, inner.faulted(*FATAL))
        return invert(either(inner.faulted(), inner.dead))
    if node.name in HISTORY:
        # The time comes first, as it does when the function is called.
        args = tuple(frame.passed(arg) for arg in node.args[:0:-1])
        return frame.read(frame.scope.get(getattr(node.args[0], "name", ""), args, node.name), node)
    values = [frame.number(arg) for arg in node.args]
    if any(value is UNKNOWN for value in values):
        return UNKNOWN
    if node.name not in ("curve", "len") and size_of(values[node.name == "item" :]) is not None:
        raise NeedsScalars
    return _PLAIN[node.name](frame, node, *values)


def _present(frame: Frame, node: tree.Special) -> Any:
    subject, scope = node.args[0], frame.scope
    if isinstance(subject, tree.Field):
        record = frame.value(subject.record)
        if record is UNKNOWN:
            return UNKNOWN
        return record.get(subject.name) is not None and (node.name == "known" or subject.name not in record.assumed)
    name = getattr(subject, "name", "")
    frame.reads |= 2 * scope.context.bit(name)
    if scope.binding(name) or node.name == "given":
        return scope.binding(name) is not None
    unknown = dict.fromkeys(scope.context.quantities[name].args, UNKNOWN)
    found: Mask = scope.context.quantities[name].default is not None
    for rule in scope.context.rulebook.giving.get(name, ()):
        tester = frame.fork(True, {"": UNKNOWN, **dict.fromkeys(rule.params, UNKNOWN)})
        holds = tester.holds(rule.when.tree) if rule.when else True
        # A branch that hangs on the arguments alone is open.
        found = either(found, either(holds, without(tester.dead, tester.faulted())))
        frame.reads |= tester.reads
    domain = scope.context.rulebook.domain(name)
    if domain and some(found):
        tester = frame.fork(True, {"": UNKNOWN, **unknown})
        found = both(found, either(tester.holds(domain.tree), tester.dead))
        frame.reads |= tester.reads
    return found


def _curve(frame: Frame, node: tree.Special, series: Any, at: Any) -> Any:
    outside = both(as_mask(ORDERS["<"](at, series.x[0]) | ORDERS[">"](at, series.x[-1])), frame.alive)
    if some(outside):
        frame.fault(faults.off_curve(frame, node, series, at), outside)
    return frame.masked(np.interp(at, series.x, series.y))


def _steps(frame: Frame, node: tree.Special, start: float, end: float, step: float) -> Any:
    span = (end - start) / step if step > 0 else math.inf
    if not span < bounds.LIST_LENGTH:
        return frame.fault(faults.too_long(frame))
    inner = [start + index * step for index in range(math.ceil(span - 1e-9))] if span > 0 else []
    return [*inner, end] if span > -1e-9 else []


def _item(frame: Frame, node: tree.Special, items: list[Any], position: float) -> Any:
    if not (1 <= position <= len(items) and position == round(position)):
        return frame.fault(faults.no_item(frame, node, position, len(items)))
    return numbered(items[int(position) - 1], int(position))


def _rows(frame: Frame, node: tree.Special, file: str) -> list[Record]:
    return [Record(row) for row in _table(frame, file).rows]


def _listed(frame: Frame, node: tree.Special, file: str, *values: Any) -> bool:
    return bool(lookup.matching(_table(frame, file).rows, dict(zip(node.keys, values, strict=True))))


def _table(frame: Frame, file: str) -> Any:
    return (frame.rule.source if frame.rule else frame.scope.context.registry.sources[0]).table(file)


def _part(frame: Frame, node: tree.Special, text: str, name: str) -> Any:
    parts = getattr(text, "parts", {})
    return parts[name] if name in parts else frame.fault(faults.in_rule(frame, f"'{text}' has no part '{name}'"))


def _number(frame: Frame, node: tree.Special, text: str) -> Any:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return frame.fault(faults.in_rule(frame, f"'{text}' spells no number"))


_PLAIN: dict[str, Callable[..., Any]] = {
    "curve": _curve,
    "last": lambda frame, node, series: float(series.x[-1]),
    "len": lambda frame, node, items: float(len(items)),
    "steps": _steps,
    "item": _item,
    "rows": _rows,
    "listed": _listed,
    "part": _part,
    "number": _number,
}
