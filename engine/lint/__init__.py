"""Checking every rule before anybody relies on it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .. import nodes
from ..evaluate.figures import Sketch
from ..evaluate.inputs import default_of
from ..formula import tree
from ..formula.dimensions import FLAG
from ..problems import FireclauseError, Problem
from ..registry import Quantity, Registry, Rule, Rulebook, load
from ..registry.load import Folders
from ..registry.source import Source, clause_error
from .branches import gaps_and_overlaps
from .examples import run_example


@dataclass(frozen=True)
class LintReport:
    problems: list[Problem]
    rules: int
    examples: int


def _wording(place: str, titled: Any) -> Iterator[tuple[str, str]]:
    for lang, name in (("en", "English"), ("vi", "Vietnamese")):
        if titled is not None and not getattr(titled, lang).strip():
            yield place, f"the {name} wording `{lang}` is missing"


def _declaration(place: str, quantity: Quantity, titled: bool = True) -> Iterator[tuple[str, str]]:
    yield from _wording(place, quantity if titled else None)
    for word, label in quantity.choices.items():
        if not label:
            yield place, f"the choice {word} has no Vietnamese label"
    if quantity.default is not None:
        default_of(quantity)
    for name, field in quantity.fields.items():
        yield from _declaration(f"{place}.{name}", field)
    if quantity.item:
        yield from _declaration(place, quantity.item, False)


def _rule(rule: Rule) -> Iterator[tuple[str, str]]:
    place, spec = f"{rule.source.name}, {rule.place}", rule.spec
    assert rule.tables is not None  # Reading them parses every formula and checks its dimensions.
    for titled in (spec if spec.en or spec.vi or rule.guards else None, spec.reason, getattr(spec, "remedy", None)):
        yield from _wording(place, titled)
    if rule.kind == "solver" and not nodes.find(spec.model):
        yield place, f"there is no model {spec.model}"


def _file(source: Source) -> Iterator[tuple[str, str]]:
    registry, content = source.registry, source.content
    for quantity in content.quantity.values():
        registry.kind(quantity.name)
        registry.rulebook().domain(quantity.name)
        yield from _declaration(f"{source.name}, {quantity.name}", quantity)
    for member in content.member:
        with source.blamed("[[member]]"):
            source.formula(member.when, None, FLAG)
            if not all(isinstance(source.entry(text).formula.tree, tree.Ref) for text in member.want):
                yield source.name, "a member's `want` lists quantities by name"
    for replaced in content.replaced:
        yield from _wording(f"{source.name}, {replaced.clause}", replaced.reason)
        if source.full_name(replaced.by) not in registry.quantities:
            yield source.name, f"{replaced.by}, which replaces {replaced.clause}, is not declared"
    for figure in content.figure:
        Sketch(source, figure)
        yield from _wording(f"{source.name}, a figure", figure)
        if figure.model and not nodes.find(figure.model):
            yield source.name, f"there is no model {figure.model}"


def _cycles(rulebook: Rulebook) -> Iterator[tuple[str, str]]:
    import networkx as nx

    graph = rulebook.graph
    firm = graph.edge_subgraph((a, b) for a, b, rebound in graph.edges(data="rebound") if not rebound)
    for group in nx.strongly_connected_components(firm):
        first = min(group)
        if len(group) > 1 or firm.has_edge(first, first):
            names = [edge[0] for edge in nx.find_cycle(firm.subgraph(group), first)]
            yield first, f"its rules form a cycle: {' → '.join([*names, names[0]])}"


def lint(clauses: Folders | Registry = None) -> LintReport:
    """Check dimensions, references, wording, cycles, gaps, overlaps and examples, under every annex."""
    registry = load(clauses)
    problems: list[Problem] = []

    def attempt(check: Callable[[], Iterator[tuple[str, str]]]) -> None:
        try:
            for place, why in check():
                problems.extend(clause_error(place, why).problems)
        except FireclauseError as error:
            problems.extend(error.problems)

    for source in registry.sources:
        attempt(partial(_file, source))
    for rule in registry.rules:
        attempt(partial(_rule, rule))
    examples = [(rule, example) for rule in registry.rules for example in rule.spec.example]
    if not any(problem.kind == "clause" and "wording" not in problem.text.en for problem in problems):
        proved: set[tuple[Rule, ...]] = set()
        for rulebook in map(registry.rulebook, registry.annexes):
            attempt(partial(_cycles, rulebook))
            for name, rules in rulebook.giving.items():
                if tuple(rules) not in proved:
                    proved.add(tuple(rules))
                    attempt(partial(gaps_and_overlaps, rulebook, name))
        with np.errstate(all="ignore"):
            for rule, example in examples:
                attempt(partial(run_example, rule, example))
    return LintReport(list(dict.fromkeys(problems)), len(registry.rules), len(examples))
