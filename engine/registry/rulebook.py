"""The rules in force under one national annex, and the graph that joins them."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..formula.dimensions import FLAG, Formula
from .rule import Rule
from .source import clause_error

if TYPE_CHECKING:
    from .load import Registry


class Rulebook:
    def __init__(self, registry: Registry, annex: str) -> None:
        self.registry = registry
        self.annex = annex
        self.quantities = registry.quantities
        self.giving: dict[str, list[Rule]] = {}
        self.guarding: dict[str, list[Rule]] = {}
        self._domains: dict[str, Formula] = {}
        self._upstream: dict[str, frozenset[str]] = {}
        self.layers = [annex]
        while self.layers[0]:
            under = registry.annexes.get(self.layers[0])
            if under is None or under in self.layers:
                raise clause_error(f"annex {annex}", "`extends` must lead through known annexes to EN")
            self.layers.insert(0, under)
        for layer in self.layers:
            overlay = defaultdict(list)
            for rule in (rule for rule in registry.rules if rule.annex == layer):
                if rule.gives:
                    overlay[rule.gives].append(rule)
                for name in rule.guards:
                    self.guarding.setdefault(name, []).append(rule)
            self.giving |= overlay

    @cached_property
    def rules(self) -> list[Rule]:
        return [
            rule
            for rule in self.registry.rules
            if (rule in self.giving.get(rule.gives, ()) if rule.gives else rule.annex in self.layers)
        ]

    def domain(self, name: str) -> Formula | None:
        """The quantity's `only_if`."""
        text = self.quantities[name].only_if
        if text and name not in self._domains:
            source = self.registry.declared_in[name]
            variables = dict(zip(self.quantities[name].args, self.registry.kind(name).args, strict=False))
            with source.blamed(name):
                self._domains[name] = source.formula(text, variables, FLAG)
        return self._domains.get(name)

    def feeders(self, name: str) -> dict[str, list[Rule]]:
        """The quantities that this one reads, each with the rules that read it."""
        domain = self.domain(name)
        found: dict[str, list[Rule]] = {read: [] for read in sorted(domain.tree.quantities if domain else ())}
        for rule in (*self.giving.get(name, ()), *self.guarding.get(name, ())):
            for read in sorted(rule.reads.difference(rule.guards)):
                found.setdefault(read, []).append(rule)
        return found

    def upstream(self, name: str) -> frozenset[str]:
        """The quantity, and all that could feed it under any job."""
        if name not in self._upstream:
            found, waiting = {name}, [name]
            while waiting:
                fresh = self.feeders(waiting.pop()).keys() - found
                found |= fresh
                waiting += fresh
            self._upstream[name] = frozenset(found)
        return self._upstream[name]

    @cached_property
    def graph(self) -> Any:
        """A networkx DiGraph of quantities. An edge runs from what is read to what it feeds, with its `rules`.

        An edge marked `rebound` is read only under a rebinding, by a limit, or on a route that starts from a given
        value, and so closes no cycle.
        """
        import networkx as nx

        graph = nx.DiGraph()
        for name, quantity in self.quantities.items():
            graph.add_node(name, quantity=quantity, rules=self.giving.get(name, []))
        for name in self.quantities:
            for read, rules in self.feeders(name).items():
                firm = any(
                    read in f.tree.unbound for rule in rules if rule.gives and not rule.route for f in rule.formulas
                )
                firm = firm or (not rules and read in getattr(self.domain(name), "tree").unbound)  # noqa: B009
                graph.add_edge(read, name, rules=rules, rebound=not firm)
        return graph
