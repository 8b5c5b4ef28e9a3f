"""A rule, with its formulas parsed and checked on first use."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..formula import tree
from ..formula.dimensions import FLAG, Formula, Kind, agree, number
from ..formula.parse import FormulaError
from ..problems import Words
from ..units import Unit, unit
from . import models
from .source import Entry, Source
from .tables import Table


def standard_name(standard: str) -> str:
    return re.sub(r"^EN(?=\d)", "EN ", standard)


@dataclass(frozen=True)
class Citation:
    standard: str
    clause: str
    equations: tuple[str, ...] = ()
    tables: tuple[str, ...] = ()
    symbols: dict[str, str] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, cited: models.Cited, standard: str) -> Citation:
        return cls(cited.standard or standard, cited.clause, tuple(cited.equation), tuple(cited.table), cited.symbols)

    @property
    def id(self) -> str:
        return f"{self.standard}:{self.clause}"

    def matches(self, text: str, exactly: bool = False) -> bool:
        """Whether a text names this clause or a section that holds it, with or without the standard."""
        wanted, standard, clause = (re.sub(r"\s", "", part).lower() for part in (text, self.standard, self.clause))
        if wanted.startswith(standard):
            wanted = wanted.removeprefix(standard).lstrip(":,")
        return wanted == clause or (
            not exactly and bool(text.strip()) and (not wanted or clause.startswith((wanted + ".", wanted + "(")))
        )

    def __str__(self) -> str:
        return f"{standard_name(self.standard)}, {self.clause}"


class Rule:
    """`spec` is the rule as declared; `parts` and `entries` hold its formulas by their keys."""

    def __init__(self, spec: Any, source: Source) -> None:
        self.spec = spec
        self.source = source
        self.kind: str = spec.kind
        self.annex = source.content.annex
        self.citations = [Citation.of(cited, source.content.standard) for cited in (spec, *spec.also)]
        self.citation = self.citations[0]
        name, _, params = getattr(spec, "gives", "").partition("(")
        self.gives = source.full_name(name) if name else ""
        self.params = tuple(re.findall(r"\w+", params))
        self.guards = tuple(source.full_name(guarded) for guarded in getattr(spec, "guards", ()))

    def __repr__(self) -> str:
        return f"<{self.kind} {self.citation.id} {self.gives or ', '.join(self.guards)}>"

    @property
    def place(self) -> str:
        return f"rule {self.citation.clause} for {self.gives or self.guards[0]}"

    @property
    def quantity(self) -> models.Quantity:
        return self.source.registry.quantities[self.gives or self.guards[0]]

    @property
    def title(self) -> Words:
        return self.spec.title if self.spec.en else self.quantity.title

    @cached_property
    def variables(self) -> dict[str, Kind]:
        """The arguments of the function that it gives or guards."""
        registry = self.source.registry
        if self.gives:
            args = registry.kind(self.gives).args if self.quantity.args else ()
            if len(args) != len(self.params):
                raise FormulaError(f"`gives` must name {len(args)} arguments")
            return dict(zip(self.params, args, strict=True))
        return {
            name: kind
            for guarded in self.guards
            for name, kind in zip(registry.quantities[guarded].args, registry.kind(guarded).args, strict=False)
        }

    @cached_property
    def result(self) -> Kind:
        kind = self.source.registry.kind(self.gives)
        return kind.item if kind.tag == "function" and kind.item else kind

    @cached_property
    def when(self) -> Formula | None:
        with self.source.blamed(self.place):
            return self.source.formula(self.spec.when, self.variables, FLAG) if self.spec.when else None

    @property
    def route(self) -> bool:
        """Whether it applies only when the job gives a certain quantity."""
        return bool(self.when and isinstance(self.when.tree, tree.Special) and self.when.tree.name == "given")

    @cached_property
    def result_unit(self) -> Unit | None:
        """The unit in which an empirical formula gives its number."""
        written = self.spec.units.get(self.gives.partition(".")[2]) or self.spec.units.get(self.gives)
        return unit(written) if written and self.kind == "formula" else None

    @cached_property
    def table(self) -> Table:
        with self.source.blamed(self.place):
            return self.source.table(self.spec.file, self.quantity.unit)

    @cached_property
    def parts(self) -> dict[str, Formula]:
        with self.source.blamed(self.place):
            found = dict(self._parts())
            if self.gives and self.spec.more_than:
                found["more_than"] = self._read(self.spec.more_than, self.result)
            return found

    @cached_property
    def entries(self) -> dict[str, Entry]:
        with self.source.blamed(self.place):
            if self.kind == "solver":
                return {key: self.source.entry(text, self.variables) for key, text in self.spec.inputs.items()}
            return {text: self.source.entry(text, self.variables, self.result) for text in getattr(self.spec, "of", ())}

    def _read(self, text: str, expect: Kind | None = None, **variables: Kind) -> Formula:
        return self.source.formula(text, self.variables | variables, expect)

    def _parts(self) -> Iterator[tuple[str, Formula]]:
        spec = self.spec
        match spec:
            case models.FormulaRule():
                yield "formula", self._main_formula()
            case models.TableRule():
                yield from self._table_parts()
            case models.RootRule():
                variables = self.variables | {spec.unknown: self.result}
                yield "solve", self.source.formula(spec.solve, variables, FLAG, spec.units)
                yield "lower", self._read(spec.between[0], self.result)
                yield "upper", self._read(spec.between[1], self.result)
                if spec.tolerance:
                    yield "tolerance", self._read(spec.tolerance, self.result)
            case models.RecurrenceRule():
                yield from self._recurrence_parts()
            case models.CheckRule():
                demand = self.source.formula(spec.demand, self.variables, None, spec.units)
                yield "demand", demand
                yield "capacity", self.source.formula(spec.capacity, self.variables, demand.kind, spec.units)
                if spec.action:
                    yield "action", self._read(spec.action, FLAG)
            case models.GuardRule() if spec.require:
                yield "require", self._read(spec.require, FLAG)

    def _main_formula(self) -> Formula:
        if self.result_unit:
            agree(self.result, Kind("number", self.result_unit), "the result's entry in `units`")
        expect = number() if self.result_unit else self.result
        return self.source.formula(self.spec.formula, self.variables, expect, self.spec.units)

    def _table_parts(self) -> Iterator[tuple[str, Formula]]:
        spec, columns = self.spec, self.table.kind.fields
        for column in (*spec.match, *(axis.column for axis in spec.axes), spec.value):
            if column not in columns:
                raise FormulaError(f"{spec.file} has no column {column}")
        agree(columns[spec.value], self.result, f"the column {spec.value}")
        for column, text in spec.match.items():
            yield f"match.{column}", self._read(text)
        for axis in spec.axes:
            yield f"axis.{axis.column}", self._read(axis.at, columns[axis.column])

    def _recurrence_parts(self) -> Iterator[tuple[str, Formula]]:
        spec = self.spec
        if len(self.params) != 1:
            raise FormulaError("a recurrence gives a function of time alone")
        starts = {name: self.source.formula(text) for name, text in spec.start.items()}
        states = {name: start.kind for name, start in starts.items()}
        first = next(iter(states))
        states[first] = agree(self.result, states[first], "the first state")
        yield "dt", self.source.formula(spec.dt, None, number("s"))
        for name, start in starts.items():
            yield f"start.{name}", start
            yield f"change.{name}", self._read(spec.change[name], states[name], dt=number("s"), **states)
        if spec.ceiling:
            yield "ceiling", self.source.formula(spec.ceiling, None, self.result)
        if spec.settles_after:
            yield "settles_after", self.source.formula(spec.settles_after, None, number("s"))

    @cached_property
    def formulas(self) -> list[Formula]:
        listed = (formula for entry in self.entries.values() for formula in (entry.formula, entry.condition))
        return [formula for formula in (self.when, *self.parts.values(), *listed) if formula]

    @cached_property
    def reads(self) -> frozenset[str]:
        """Every quantity that any of its formulas names."""
        return frozenset().union(*(formula.tree.quantities for formula in self.formulas))

    @cached_property
    def tables(self) -> dict[str, Table]:
        """Every table that it reads, by file."""
        found = {self.spec.file: self.table} if self.kind == "table" else {}
        for formula in self.formulas:
            for node in formula.tree.walk():
                if isinstance(node, tree.Special) and node.name in ("rows", "listed"):
                    file = getattr(node.args[0], "value", "")
                    found.setdefault(file, self.source.table(file))
        return found

    @cached_property
    def digest(self) -> str:
        """A hash of what it computes and cites. Rewording a title leaves it alone."""
        wording = {"en", "vi", "reason", "remedy", "example", "symbols"}
        content = self.spec.model_dump(exclude=wording, exclude_defaults=True)
        return hashlib.sha256(json.dumps([self.citation.id, self.gives, content], sort_keys=True).encode()).hexdigest()

    @property
    def expr(self) -> Any:
        """The rule's expression in sympy, or None for a kind that has none."""
        from ..formula.symbolic import to_sympy

        if self.kind == "check":
            return to_sympy(tree.Binary("/", self.parts["demand"].tree, self.parts["capacity"].tree))
        main = next((f for key, f in self.parts.items() if re.match("formula|solve|require|change", key)), None)
        if main is None:
            return None
        return to_sympy(main.tree, self.result_unit.factor if self.gives and self.result_unit else 1.0)
