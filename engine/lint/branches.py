"""Proving that exactly one rule applies, over choices, flags and the intervals of a variable.

Every combination of the values that matter is tried. A condition of any other form counts as undecided, and is
left to be enforced when a job runs.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, pairwise, product
from typing import Any

from ..evaluate.frame import compare
from ..evaluate.inputs import out_of_range
from ..formula import tree
from ..formula.dimensions import Formula
from ..formula.parse import constant_value
from ..registry import Rule, Rulebook

_MOST_CASES = 20_000


class _Cases:
    """`options` holds the values to try for each variable, and for each pair of expressions that are compared."""

    def __init__(self, rulebook: Rulebook, conditions: list[tuple[Formula, tuple[str, ...]]]) -> None:
        self.rulebook = rulebook
        self.options: dict[str, list[Any]] = {}
        self.names: dict[tree.Node, str] = {}
        self.presence: set[str] = set()
        self._cuts: dict[str, set[float]] = defaultdict(set)
        self._partners: dict[str, set[str]] = defaultdict(set)
        for formula, params in conditions:
            self._survey(formula, formula.tree, params)
        for name, cuts in self._cuts.items():
            self.options[name] = self._points(name, sorted(cuts))
        for name, partners in self._partners.items():
            other = min(partners)
            if name < other and len(partners) == len(self._partners[other]) == 1:
                self.options[f"{name} − {other}"] = [-1.0, 0.0, 1.0]

    def _name(self, node: tree.Node, params: tuple[str, ...]) -> str:
        """Arguments go by position, since each rule may call them what it likes."""
        if isinstance(node, tree.Local) and node.name in params:
            return f"argument {params.index(node.name) + 1}"
        own = " ".join(str(getattr(node, key)) for key in ("name", "op", "ops", "names", "value") if hasattr(node, key))
        inside = ", ".join(self._name(child, params) for child in node.children())
        return f"{own}({inside})" if inside else own

    def _survey(self, formula: Formula, node: tree.Node, params: tuple[str, ...]) -> None:
        if isinstance(node, tree.Logic | tree.Not):
            for term in node.children():
                self._survey(formula, term, params)
        elif isinstance(node, tree.Compare):
            self.names |= {term: self._name(term, params) for term in node.terms}
            for pair in pairwise(node.terms):
                for term, other in (pair, pair[::-1]):
                    cuts = [constant_value(each) for each in getattr(other, "items", (other,))]
                    if formula.kinds[term].choices:
                        self.options[self.names[term]] = list(formula.kinds[term].choices)
                    elif formula.kinds[term].tag == "number" and constant_value(term) is None:
                        self._cuts[self.names[term]].update(
                            cut for cut in cuts if cut is not None and math.isfinite(cut)
                        )
                        if None in cuts:
                            self._partners[self.names[term]].add(self.names[other])
        elif not isinstance(node, tree.Constant):
            self.names[node] = self._name(node, params)
            self.options[self.names[node]] = [False, True]
            if isinstance(node, tree.Special) and node.name in ("given", "known"):
                self.presence.add(self.names[node])

    def _points(self, name: str, cuts: list[float]) -> list[Any]:
        if not cuts:
            return [None]
        declared = self.rulebook.quantities.get(name)
        margins = [edge + side * (abs(edge) * 1e-6 or 1e-6) for edge in (cuts[0], cuts[-1]) for side in (-1, 1)]
        points = [*cuts, margins[0], margins[-1], *((a + b) / 2 for a, b in pairwise(cuts))]
        if declared and declared.integer:
            points = [float(rounded(point)) for point in points for rounded in (math.floor, math.ceil)]
        return sorted({point for point in points if not (declared and out_of_range(point, declared))})

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for values in islice(product(*self.options.values()), _MOST_CASES):
            yield dict(zip(self.options, values, strict=True))

    def holds(self, node: tree.Node, case: dict[str, Any]) -> bool | None:
        if isinstance(node, tree.Not):
            inner = self.holds(node.inner, case)
            return None if inner is None else not inner
        if isinstance(node, tree.Logic):
            return _joined([self.holds(term, case) for term in node.terms], node.op == "or")
        if isinstance(node, tree.Compare):
            pairs = zip(node.ops, pairwise(node.terms), strict=True)
            return _joined([self._compare(op, *pair, case) for op, pair in pairs], False)
        return bool(node.value) if isinstance(node, tree.Constant) else case[self.names[node]]

    def _term(self, node: tree.Node, case: dict[str, Any]) -> Any:
        if isinstance(node, tree.ListOf):
            items = [self._term(item, case) for item in node.items]
            return None if None in items else items
        constant = node.value if isinstance(node, tree.Constant) else constant_value(node)
        return case.get(self.names.get(node, "")) if constant is None else constant

    def _compare(self, op: str, left: tree.Node, right: tree.Node, case: dict[str, Any]) -> bool | None:
        for sign, key in (
            (1, f"{self.names[left]} − {self.names[right]}"),
            (-1, f"{self.names[right]} − {self.names[left]}"),
        ):
            if key in case:
                return bool(compare(op, sign * case[key], 0.0))
        a, b = self._term(left, case), self._term(right, case)
        if a is None or b is None or self.names[right] in self._partners.get(self.names[left], ()):
            return None
        return bool(compare(op, a, b))


def _joined(values: list[bool | None], decisive: bool) -> bool | None:
    return decisive if decisive in values else None if None in values else not decisive


def gaps_and_overlaps(rulebook: Rulebook, name: str) -> Iterator[tuple[str, str]]:
    rules, quantity, domain = rulebook.giving[name], rulebook.quantities[name], rulebook.domain(name)
    conditions = [(rule.when, rule.params) for rule in rules if rule.when]
    cases = _Cases(rulebook, conditions + ([(domain, tuple(quantity.args))] if domain else []))
    reported: set[tuple[Rule, ...]] = set()

    def routes(rule: Rule) -> set[str]:
        nodes = rule.when.tree.walk() if rule.when else ()
        return {
            cases.names[node] for node in nodes if cases.names.get(node) in cases.presence and case[cases.names[node]]
        }

    for case in cases:
        if domain and not cases.holds(domain.tree, case):
            continue
        holds = {rule: cases.holds(rule.when.tree, case) if rule.when else True for rule in rules}
        pair = tuple(rule for rule in rules if holds[rule])[:2]
        shown = ", ".join(f"{key} = {value}" for key, value in case.items() if value is not None) or "any input"
        # Giving too little for any route, or enough for two, is the job's fault.
        if (
            len(pair) == 2
            and pair not in reported
            and not (all(map(routes, pair)) and routes(pair[0]) != routes(pair[1]))
        ):
            reported.add(pair)
            yield f"{pair[1].source.name}, {name}", f"{pair[0].citation} and {pair[1].citation} overlap where {shown}"
        excused = quantity.default is not None or quantity.or_given or not all(case[key] for key in cases.presence)
        if set(holds.values()) == {False} and not excused and () not in reported:
            reported.add(())
            yield f"{rules[0].source.name}, {name}", f"its rules leave a gap where {shown}"
