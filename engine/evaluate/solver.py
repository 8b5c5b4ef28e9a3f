"""Solver rules: a named numerical model, given its inputs and its material laws."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .. import nodes
from ..formula import tree
from ..problems import FireclauseError
from ..registry import Quantity, Rule
from ..values import Bounded, Record
from . import faults
from .frame import Frame
from .law import BoundLaw
from .masks import UNKNOWN, NeedsScalars, size_of
from .work import Note, Work


def solve(frame: Frame, rule: Rule, work: Work) -> Any:
    if frame.scope.size is not None or size_of(work.args) is not None:
        raise NeedsScalars
    model = nodes.find(rule.spec.model)
    if model is None:
        return frame.fault(faults.in_rule(frame, f"there is no model {rule.spec.model}"))
    inputs = node_inputs(frame, rule.entries, work)
    found = UNKNOWN
    if not frame.faults and not frame.dead:
        try:
            found = model(**inputs)
        except FireclauseError as error:
            for problem in error.problems:
                frame.fault(replace(problem, clause=problem.clause or rule.citation.id))
    if found is UNKNOWN:
        # The laws were not all reached, and may lack inputs of their own.
        for law in inputs.values():
            if isinstance(law, BoundLaw):
                law.probe()
        return UNKNOWN
    if isinstance(found, Bounded):
        work.tags[found.state] = True
        frame.notes += [Note("bound", found.why)] * bool(found.why.en)
        found = found.value
    return _inward(found, rule.quantity)


def node_inputs(frame: Frame, entries: dict[str, Any], work: Work) -> dict[str, Any]:
    inputs: dict[str, Any] = {}
    for key, entry in entries.items():
        node = entry.formula.tree
        tester = frame.fork()
        wanted = tester.holds(entry.condition.tree) if entry.condition else True
        frame.absorb(tester)
        if not wanted:
            inputs[key] = None
        elif isinstance(node, tree.Ref) and entry.formula.kind.tag == "function":
            inputs[key] = BoundLaw(frame, node.name, work)
        else:
            inputs[key] = _outward(frame.number(node))
    return inputs


def _outward(value: Any) -> Any:
    if isinstance(value, Record):
        absent = dict.fromkeys(value.fields)
        return {**absent, **value.extra, **{name: _outward(field) for name, field in value.items()}}
    if isinstance(value, list):
        return [_outward(item) for item in value]
    return float(value) if isinstance(value, float) else value


def _inward(value: Any, declared: Quantity) -> Any:
    if value is None or declared.type in ("model", "series"):
        return value
    if declared.type == "list":
        item = declared.item or declared.model_copy(update={"type": "record"})
        return [_inward(each, item) for each in value]
    if declared.type == "record":
        record = Record({name: _inward(value.get(name), field) for name, field in declared.fields.items()})
        record.extra = {name: extra for name, extra in value.items() if name not in record}
        return record
    if declared.numeric:
        return float(np.asarray(value).item())
    return bool(value) if declared.type == "flag" else str(value)
