"""The decisions on the way to a result, and how near each was to going the other way."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from ..evaluate import Step
from ..evaluate.explain import reasons
from ..formula import tree
from ..formula.dimensions import Formula
from ..formula.notation import Notation
from ..formula.printing import Printer
from ..problems import Words, join, say


@dataclass(frozen=True)
class Decision:
    """`margin` is the gap between the two sides as a share of the greater; None where no number decided."""

    step: Step
    kind: str
    text: Words
    margin: float | None = None


def gap(a: Any, b: Any) -> float | None:
    if not (isinstance(a, float) and isinstance(b, float)):
        return None
    return 0.0 if a == b else 1.0 if math.isinf(a) or math.isinf(b) else float(abs(a - b) / max(abs(a), abs(b)))


def _least(gaps: list[float | None]) -> float | None:
    return min((found for found in gaps if found is not None), default=None)


def _printed(step: Step, formula: Formula, node: tree.Node, numbers: bool = False) -> Words:
    quantities, part = step.work.scope.context.quantities, replace(formula, tree=node)
    symbols = step.citation.symbols if step.citation else {}
    return Words(
        *(str(Printer(part, quantities, Notation(lang), symbols, step.work.shown, numbers)) for lang in ("en", "vi"))
    )


def _condition(step: Step, kind: str, formula: Formula, test: tree.Node) -> Iterator[Decision]:
    values = step.work.shown.values
    for reason in reasons(test, step.work.shown):
        compared = (pair for node in reason.walk() if isinstance(node, tree.Compare) for pair in pairwise(node.terms))
        margin = _least([gap(values.get(a), values.get(b)) for a, b in compared])
        texts = [_printed(step, formula, reason, numbers) for numbers in (False, True)[: 1 + (margin is not None)]]
        yield Decision(step, kind, join(texts, " → "), margin)


def _extremes(step: Step, formula: Formula) -> Iterator[Decision]:
    shown = step.work.shown
    for node in formula.tree.walk():
        if isinstance(node, tree.IfElse):
            yield from _condition(step, "branch", formula, node.test)
        elif isinstance(node, tree.Math) and node.name in ("min", "max") and isinstance(shown.values.get(node), float):
            best = shown.values[node]
            winner = next(arg for arg in node.args if shown.values[arg] == best)
            text = say(
                "{w} governs {all}",
                "{w} quyết định {all}",
                w=_printed(step, formula, winner),
                all=_printed(step, formula, node, True),
            )
            yield Decision(
                step, node.name, text, _least([gap(best, shown.values[a]) for a in node.args if a is not winner])
            )
        elif node in shown.contests and len(shown.contests[node][1]) > 1:
            position, values = shown.contests[node]
            text = say(
                "item {n} of {count} governs", "phần tử {n} trong {count} quyết định", n=position + 1, count=len(values)
            )
            others = values[:position] + values[position + 1 :]
            yield Decision(step, "item", text, _least([gap(values[position], other) for other in others]))


def _table(step: Step) -> Iterator[Decision]:
    rule, cells = step.rule, step.work.detail
    assert rule
    kinds, gaps, parts = rule.table.kind.fields, [], []
    for column in (*rule.spec.match, *(axis.column for axis in rule.spec.axes)):
        points = list(dict.fromkeys(row[column] for row in cells))
        shown = (
            " … ".join(Notation(lang).value(point, kinds[column]).text for point in points) for lang in ("en", "vi")
        )
        parts.append(say("{c} = {v}", "{c} = {v}", c=column, v=Words(*shown)))
        if f"axis.{column}" in rule.parts:
            gaps += [gap(step.work.shown.values.get(rule.parts[f"axis.{column}"].tree), point) for point in points]
    yield Decision(step, "table", join(parts, "; "), _least(gaps))


def decisions(step: Step) -> Iterator[Decision]:
    rule, work = step.rule, step.work
    if rule is None or step.origin == "provision" or step.state == "out_of_scope":
        return
    if step.origin == "limit":
        yield from _condition(step, "limit", rule.parts["require"], rule.parts["require"].tree)
        return
    if rule.when and len(work.scope.context.rulebook.giving[step.quantity]) > 1:
        yield from _condition(step, "branch", rule.when, rule.when.tree)
    for formula in rule.parts.values():
        yield from _extremes(step, formula)
    if rule.kind == "table" and work.detail:
        yield from _table(step)
    if rule.kind in ("worst", "best") and len(work.detail or ()) > 1:
        winner = next(found for found in work.detail if found.value == work.value)
        text = say("{name} governs", "{name} quyết định", name=winner.formula.text)
        yield Decision(
            step, rule.kind, text, _least([gap(winner.value, f.value) for f in work.detail if f is not winner])
        )
