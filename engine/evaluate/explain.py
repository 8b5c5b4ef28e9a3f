"""A rule or a step as the lines that an engineer reads: symbol = formula = numbers = result."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..formula import tree
from ..formula.dimensions import Formula, Kind, number
from ..formula.notation import MEASURE, Notation
from ..formula.printing import Printer, Shown
from ..formula.symbols import latex_number, symbol_of
from ..problems import NOTHING, Words, say
from ..registry import Citation, Registry, Rule
from ..units import pretty, utilisation
from .checks import fails
from .masks import UNKNOWN
from .steps import Step

_STATES = {
    "more_than": Words("more than", "lớn hơn"),
    "less_than": Words("less than", "nhỏ hơn"),
    "fails_cold": Words("fails before any heating", "phá hoại trước khi bị nung nóng"),
    "out_of_scope": Words("out of scope", "ngoài phạm vi áp dụng"),
}
_MODES = {
    "peak": Words("highest", "lớn nhất"),
    "peak_time": Words("time of highest", "thời điểm lớn nhất"),
    "first_time": Words("time to reach", "thời gian đạt tới"),
}
_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">", "in": "not in", "not in": "in"}
_SHOWN_CELLS = 8


class Line(NamedTuple):
    """`terms` stand in a row, with `joint` between them: `=`, or `→` before a condition's numbers."""

    terms: list[str]
    label: Words = NOTHING
    joint: str = "="

    def plain(self, lang: str) -> str:
        return f"{self.label.pick(lang)} {f' {self.joint} '.join(self.terms)}".strip()


def _line(*terms: str, label: Words = NOTHING, joint: str = "=") -> Line:
    return Line(list(dict.fromkeys(term for term in terms if term)), label, joint)


def symbol(registry: Registry, name: str, citation: Citation | None = None) -> str:
    own = citation.symbols if citation else {}
    return own.get(name) or own.get(name.partition(".")[2]) or registry.quantities[name].symbol or symbol_of(name)


def result(step: Step, notation: Notation, digits: int = 4) -> str:
    """The value of a step, with its unit or its state."""
    state, value, declared = step.state, step.work.value, step.declared
    if state in ("fails_cold", "out_of_scope"):
        return notation.words(_STATES[state])
    if declared.type == "check" and not step.guard:
        text = utilisation(value, notation.lang)
        return latex_number(text) if notation.latex else text
    kind = step.work.scope.context.registry.kind(step.quantity)
    kind = (
        number("min")
        if step.work.mode.endswith("time")
        else kind.item
        if kind.tag == "function" and kind.item
        else kind
    )
    digits = 12 if step.origin in ("given", "default") else digits
    if declared.type == "model":
        return notation.words(Words("solved", "đã giải"))
    text = notation.value(value, kind, digits, (declared.item or declared).choices).text
    return notation.between(_STATES[state]).lstrip(" ") + text if state in _STATES else text


def where(step: Step, lang: str) -> str:
    """What is set to another value for this step."""
    registry, write = step.work.scope.context.registry, Notation(lang)
    return write.comma.join(
        f"{symbol(registry, name)} = "
        + write.value(value, _own_kind(registry, name), 4, registry.quantities[name].choices).text
        for name, value in step.rebound.items()
    )


def _own_kind(registry: Registry, name: str) -> Kind:
    kind = registry.kind(name)
    return kind.item if kind.tag == "function" and kind.item else kind


def reasons(test: tree.Node, shown: Shown) -> Iterator[tree.Node]:
    """The parts of a condition that settled it, each turned so that it is true."""
    value = shown.values.get(test)
    if not isinstance(value, bool):
        return
    if isinstance(test, tree.Not):
        yield from reasons(test.inner, shown)
    elif isinstance(test, tree.Logic):
        alike = [term for term in test.terms if shown.values.get(term) is value]
        for term in alike[:1] if value == (test.op == "or") else alike:
            yield from reasons(term, shown)
    elif isinstance(test, tree.Special) and test.name in ("given", "known"):
        # What the job leaves out explains little.
        yield from [test] * (value and test.name == "given")
    elif value:
        yield test
    elif isinstance(test, tree.Compare) and len(test.ops) == 1:
        yield tree.Compare((_OPPOSITE[test.ops[0]],), test.terms)
    else:
        yield tree.Not(test)


class _Writer:
    def __init__(self, rule: Rule, citation: Citation, notation: Notation, step: Step | None) -> None:
        self.rule, self.citation, self.write, self.step = rule, citation, notation, step
        self.registry = rule.source.registry
        self.shown = step.work.shown if step else Shown()
        self.result = result(step, notation) if step and not step.guard else ""
        self.valued = bool(step) and (step is not None and step.state != "out_of_scope")

    def text(self, formula: Formula, numbers: bool = False, shown: Shown | None = None) -> str:
        if numbers and not self.valued:
            return ""
        symbols = self.rule.citation.symbols if self.citation == self.rule.citation else self.citation.symbols
        printer = Printer(formula, self.registry.quantities, self.write, symbols, shown or self.shown, numbers)
        return str(replace(printer, taken=self.valued))

    def both(self, formula: Formula, shown: Shown | None = None) -> tuple[str, str]:
        return self.text(formula, False, shown), self.text(formula, True, shown)

    def local(self, name: str) -> str:
        return self.write.symbol(self.citation.symbols.get(name) or symbol_of(name)).text

    def head(self, at_values: bool = False) -> str:
        rule, write = self.rule, self.write
        name = write.symbol(symbol(self.registry, rule.gives, self.citation))
        args = [self.local(param) for param in rule.params]
        if self.step and self.step.work.mode:
            work, kind = self.step.work, rule.result
            values = [write.value(level, kind).text for level in work.args[1:]]
            values.append(write.value(work.args[0], number("min")).text)
            return write.words(_MODES[work.mode]) + write.listing([name.text, *values])
        if self.step and (at_values or len(args) <= 3) and all(isinstance(a, float | str) for a in self.step.work.args):
            kinds = rule.variables.values()
            args = [write.value(value, kind).text for value, kind in zip(self.step.work.args, kinds, strict=True)]
        return write.within(name, MEASURE) + write.listing(args) if args else name.text

    def lines(self) -> Iterator[Line]:
        rule = self.rule
        yield from getattr(self, f"_{rule.kind}")()
        if getattr(rule.spec, "units", None):
            pairs = ", ".join(f"{symbol_of(name)} [{pretty(text)}]" for name, text in rule.spec.units.items() if text)
            yield Line([], say("with {pairs}", "với {pairs}", pairs=pairs))
        if rule.when and not self.step:
            yield _line(self.text(rule.when), label=Words("where", "khi"))
        for formula in rule.formulas if self.step else ():
            tests = [node.test for node in formula.tree.walk() if isinstance(node, tree.IfElse)]
            for test in [formula.tree] if formula is rule.when else tests:
                yield from self._because(formula, test)

    def _because(self, formula: Formula, test: tree.Node) -> Iterator[Line]:
        for reason in reasons(test, self.shown):
            written, numbers = self.both(replace(formula, tree=reason))
            named = (node for node in reason.walk() if not isinstance(node, tree.Number))
            telling = any(isinstance(self.shown.values.get(node), float) for node in named)
            yield _line(written, numbers if telling else "", label=Words("because", "vì"), joint="→")

    def _formula(self) -> Iterator[Line]:
        formula = self.rule.parts["formula"]
        written, numbers = self.both(formula)
        node = formula.tree
        while isinstance(node, tree.IfElse) and isinstance(self.shown.values.get(node.test), bool):
            node = node.then if self.shown.values[node.test] else node.otherwise
        if self.valued and formula.kind.tag == "flag":
            yield _line(self.head(), self.result)
            yield from self._because(formula, node)
        elif self.valued and isinstance(node, tree.Number | tree.Constant):
            yield _line(self.head(), self.result)
        else:
            bare = isinstance(node, tree.Ref | tree.Call | tree.Special | tree.At | tree.Field)
            written = self.write.bracket(written) if formula.kind.tag == "flag" else written
            yield _line(self.head(), written, "" if bare or formula.kind.tag != "number" else numbers, self.result)

    def _table(self) -> Iterator[Line]:
        rule, write = self.rule, self.write
        keys = [*rule.spec.match, *(axis.column for axis in rule.spec.axes)]
        formulas = [formula for key, formula in rule.parts.items() if "." in key]
        name = write.words(say("Table {n}", "Bảng {n}", n=", ".join(self.citation.tables) or self.citation.clause))
        read = (name + write.listing([self.text(f, numbers) for f in formulas]) for numbers in (False, self.valued))
        yield _line(self.head(), *read, self.result)
        cells = self.step.work.detail or [] if self.step and self.valued else []
        kinds = rule.table.kind.fields
        for row in cells[:_SHOWN_CELLS]:
            columns = keys[len(rule.spec.match) :] or keys
            at = write.comma.join(
                self.local(key) + write.sign("==") + write.value(row[key], kinds[key]).text for key in columns
            )
            cell = row[rule.spec.value]
            value = write.words(Words("none", "không có")) if cell is None else write.value(cell, rule.result, 9).text
            yield Line([at, value], Words("cell", "ô"), "→")

    def _root(self) -> Iterator[Line]:
        rule, write = self.rule, self.write
        unknown, final = self.local(rule.spec.unknown), self.step and self.step.work.detail
        yield _line(self.head(), unknown, self.result)
        equation = getattr(rule.parts["solve"].tree, "ops", ()) == ("==",)
        label = (
            Words("solving", "nghiệm của") if equation else Words("the last value with", "giá trị cuối cùng còn thỏa")
        )
        written, numbers = self.both(rule.parts["solve"], final.shown if final else None)
        yield _line(written, numbers if final else "", label=label, joint="→")
        ends = (self.text(rule.parts[key], self.valued) for key in ("lower", "upper"))
        yield Line([unknown + write.sign("in") + write.listing(list(ends), "[]")], Words("sought in", "tìm trong"))

    def _recurrence(self) -> Iterator[Line]:
        rule, write = self.rule, self.write
        yield _line(self.head(True), self.result)
        instant = next(iter(self.step.work.inner), None) if self.step and self.valued else None
        yield _line(self.local("dt"), *self.both(rule.parts["dt"]), label=Words("in steps of", "với bước"))
        for state in rule.spec.start:
            yield _line(self.local(state), self.text(rule.parts[f"start.{state}"]), label=Words("from", "bắt đầu từ"))
            change = rule.parts[f"change.{state}"]
            rise = (r"\Delta " if write.latex else "Δ") + self.local(state)
            yield _line(rise, self.text(change), label=Words("each step", "mỗi bước"))
            if instant and instant.shown.values.get(change.tree, UNKNOWN) is not UNKNOWN:
                time = Notation(write.lang).value(instant.variables[rule.params[0]], number("min")).text
                kind = number("delta_degC") if change.kind.dimension == number("K").dimension else change.kind
                value = write.value(instant.shown.values[change.tree], kind).text
                yield _line(rise, value, label=say("at {time}", "tại {time}", time=time))
        if "ceiling" in rule.parts:
            yield Line([self.text(rule.parts["ceiling"])], Words("stopping at", "dừng tại"))

    def _check(self) -> Iterator[Line]:
        demand, capacity = self.rule.parts["demand"], self.rule.parts["capacity"]
        share = Formula("", tree.Binary("/", demand.tree, capacity.tree), {**demand.kinds, **capacity.kinds})
        passing = not (self.valued and self.step and fails(self.step.work.value))
        sign = self.write.sign(("<" if passing else ">=") if self.rule.spec.strict else "<=" if passing else ">")
        terms = [term for term in (self.head(), *self.both(share), self.result) if term]
        yield _line(*terms[:-1], terms[-1] + (sign + "1" if self.valued or not self.step else ""))

    def _worst(self) -> Iterator[Line]:
        name = "max" if self.rule.kind == "worst" or self.rule.spec.pick == "max" else "min"
        taken = [found.formula for found in self.step.work.detail] if self.step and self.valued else []
        formulas = taken or [entry.formula for entry in self.rule.entries.values()]

        def listed(numbers: bool) -> str:
            texts = [self.text(formula, numbers) for formula in formulas]
            return self.write.call(name, texts).text if len(texts) > 1 else "" if numbers else texts[0]

        yield _line(self.head(), listed(False), listed(True) if self.valued else "", self.result)

    _best = _worst

    def _solver(self) -> Iterator[Line]:
        yield _line(self.head(True), self.result)
        used = [
            e.formula
            for e in self.rule.entries.values()
            if not (self.step and e.condition) or e.formula.tree in self.shown.values
        ]
        names = dict.fromkeys(self.text(formula) for formula in used if formula.tree.quantities)
        if names:
            label = say("by the model {m} from", "theo mô hình {m} từ", m=self.rule.spec.model)
            yield Line(list(names), label, ",")

    def _limit(self) -> Iterator[Line]:
        written, numbers = self.both(self.rule.parts["require"])
        tested = self.step and self.step.work.value is not UNKNOWN
        yield _line(written, numbers if tested else "", joint="→")

    def _provision(self) -> Iterator[Line]:
        return iter(())


def rule_lines(rule: Rule, notation: Notation, citation: Citation | None = None) -> list[Line]:
    return list(_Writer(rule, citation or rule.citation, notation, None).lines())


def lines(step: Step, notation: Notation) -> list[Line]:
    if step.rule and step.citation:
        found = list(_Writer(step.rule, step.citation, notation, step).lines())
        return [line for place, line in enumerate(found) if line not in found[:place]]
    name: Any = notation.symbol(symbol(step.work.scope.context.registry, step.quantity)).text
    return [Line([name, result(step, notation)])]
