"""A derivation as a report."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..evaluate import Derivation, Step, explain
from ..evaluate.checks import fails
from ..evaluate.figures import figures
from ..evaluate.job import TITLE_BLOCK
from ..evaluate.trace import fingerprint
from ..formula.dimensions import number
from ..formula.notation import Notation
from ..formula.symbols import symbol_of
from ..problems import say
from ..registry import Citation, Quantity, Rule
from ..registry.load import kind_of
from ..registry.rule import standard_name
from ..values import Series
from ..version import VERSION
from .model import Block, Cell, Document, Heading, Paragraph, Picture, Table, Working
from .wording import WORDS

_HISTORY_ROWS = 6


def numbering(citation: Citation, lang: str) -> str:
    tables = [f"{WORDS['table'].pick(lang)} {name}" for name in citation.tables]
    return ", ".join([*(f"({name})" for name in citation.equations), *tables])


def basis_of(rule: Rule, lang: str) -> str:
    spec = rule.spec
    if spec.basis == "printed":
        return ""
    printed = f" {WORDS['printed_as'].pick(lang)}: {spec.printed}" if spec.printed else ""
    label = f"{WORDS[spec.basis].pick(lang).capitalize()} ({WORDS[spec.evidence].pick(lang)})"
    return f"{label}. {spec.reason.title.pick(lang)}{printed}"


def rule_block(rule: Rule, lang: str, citation: Citation | None = None) -> Working:
    """A rule on its own, with no numbers."""
    cited = citation or rule.citation
    remarks = [basis_of(rule, lang)] if rule.spec.basis != "printed" else []
    lines = partial(explain.rule_lines, rule, citation=cited)
    return Working(0, str(cited), rule.title.pick(lang), numbering(cited, lang), lines, remarks)


def as_typed(typed: Any) -> str:
    if isinstance(typed, dict):
        return ", ".join(f"{key} = {as_typed(value)}" for key, value in typed.items())
    if isinstance(typed, list):
        return f"[{'; '.join(map(as_typed, typed))}]"
    return str(typed).lower() if isinstance(typed, bool) else str(typed)


class _Composer:
    def __init__(self, derivation: Derivation, lang: str) -> None:
        self.derivation, self.lang, self.write = derivation, lang, Notation(lang)
        self.job, self.registry, self.steps = derivation.job, derivation.job.registry, derivation.steps

    def word(self, key: str) -> str:
        return WORDS[key].pick(self.lang)

    def section(self, key: str, head: str, widths: tuple[int, ...], rows: list[list[Cell]]) -> Iterator[Block]:
        if rows:
            yield Heading(self.word(key))
            yield Table([self.word(column) for column in head.split()], rows, widths)

    def named(self, step: Step, anchor: bool = False) -> list[Cell]:
        symbol = explain.symbol(self.registry, step.quantity, step.citation)
        return [
            Cell(step.title.pick(self.lang), anchor=step.number * anchor, link=step.number * (not anchor)),
            Cell(symbol, "symbol"),
            Cell(explain.result(step, self.write), "strong"),
        ]

    def verdict(self) -> Paragraph:
        derivation, governing = self.derivation, self.derivation.governing
        text = self.word(derivation.verdict)
        if next(derivation.notes("waived"), None):
            text += f", {self.word('waived')}"
        if governing:
            text += say(
                ". Utilisation {value}, governed by: {title} ({clause})",
                ". Hệ số sử dụng {value}, quyết định bởi: {title} ({clause})",
                value=explain.result(governing, self.write),
                title=governing.title,
                clause=governing.citation or governing.quantity,
            ).pick(self.lang)
        return Paragraph(text + ".", derivation.verdict)

    def opening(self) -> Iterator[Block]:
        derivation, settings = self.derivation, self.job.settings | {"annex": self.job.rulebook.annex}
        rows = [[Cell(self.word(key)), Cell(str(settings[key]))] for key in (*TITLE_BLOCK, "annex") if key in settings]
        yield Table([], rows, (1, 3))
        yield self.verdict()
        yield from (Paragraph(problem.text.pick(self.lang), "warning") for problem in derivation.problems)
        waived = [
            [Cell(note.text.pick(self.lang), link=step.number), Cell(self.job.waivers[step.rule])]
            for step in self.steps
            for note in step.work.notes
            if note.kind == "waived" and step.rule
        ]
        yield from self.section("waivers", "limit reason", (3, 2), waived)
        yield from (Paragraph(warning.pick(self.lang), "warning") for warning in derivation.warnings)
        yield from self.section("checks", "check clause utilisation outcome", (5, 4, 2, 2), list(self.checks()))
        for note in derivation.notes("not_checked", "not_applicable"):
            title = self.registry.quantities[note.quantity].title.pick(self.lang) if note.quantity else ""
            yield Paragraph(f"{title}, {self.word(note.kind)}. {note.text.pick(self.lang)}", "quiet")
        results = [[*self.named(step), Cell(text, "code")] for text, step in derivation.results.items()]
        yield from self.section("results", "quantity symbol value key", (5, 2, 3, 4), results)

    def checks(self) -> Iterator[list[Cell]]:
        for step in self.steps:
            if step.declared.type == "check" and not (step.guard or step.rebound or step.work.args):
                outcome = (
                    "" if step.state == "out_of_scope" else self.word("not_ok" if fails(step.work.value) else "ok")
                )
                title, _, value = self.named(step)
                yield [title, Cell(str(step.citation or "")), value, Cell(outcome)]

    def input_rows(self, path: str, declared: Quantity, typed: Any, value: Any, anchor: int) -> Iterator[list[Cell]]:
        title, symbol = declared.title.pick(self.lang), declared.symbol or symbol_of(path)
        if declared.type == "list" and declared.fields and value:
            record = declared.model_copy(update={"type": "record"})
            for position, pair in enumerate(zip(typed if isinstance(typed, list) else [typed], value, strict=True), 1):
                yield from self.input_rows(f"{path}[{position}]", record, *pair, anchor * (position == 1))
            return
        rules = self.job.rulebook.giving.get(path, ())
        if not declared.or_given and any(not (rule.spec.assumed or "given(" in rule.spec.when) for rule in rules):
            title += f" ({self.word('derived_given')})"
        understood = self.write.value(value, kind_of(declared), 12, (declared.item or declared).choices).text
        shown = Cell(symbol if declared.numeric else "", "symbol")
        yield [Cell(title, anchor=anchor), shown, Cell(path, "code"), Cell(as_typed(typed)), Cell(understood, "strong")]

    def premises(self) -> Iterator[Block]:
        lang, steps = self.lang, self.steps
        given = {step.quantity: step.number for step in steps if step.origin == "given"}
        rows = [
            row
            for name, typed in self.job.typed.items()
            for row in self.input_rows(
                name, self.registry.quantities[name], typed, self.job.values[name], given.get(name, 0)
            )
        ]
        yield from self.section("inputs", "quantity symbol key typed understood", (9, 3, 7, 5, 5), rows)
        assumed = {
            (step.quantity, explain.result(step, self.write)): [
                *self.named(step, step.origin == "default"),
                Cell(str(step.citation or self.word("default"))),
            ]
            for step in steps
            if step.origin == "default" or getattr(step.rule and step.rule.spec, "assumed", False)
        }
        fields = [
            [Cell(n.text.pick(lang)), Cell(""), Cell(""), Cell(self.word("default"))]
            for n in self.derivation.notes("assumed")
        ]
        yield from self.section(
            "assumptions", "quantity symbol value source", (6, 2, 2, 4), [*assumed.values(), *fields]
        )
        chosen = {
            s.rule: [*self.named(s), Cell(str(s.citation))] for s in steps if s.rule and s.rule.annex and not s.guard
        }
        yield from self.section("national", "quantity symbol value source", (6, 2, 2, 4), list(chosen.values()))
        departures = {
            (str(step.citation), basis_of(step.rule, lang)): step.number
            for step in reversed(steps)
            if step.rule and step.rule.spec.basis != "printed"
        }
        rows = [
            [Cell(clause, link=n), Cell(basis)] for (clause, basis), n in sorted(departures.items(), key=lambda d: d[1])
        ]
        yield from self.section("departures", "clause basis", (2, 5), rows)
        rows = [
            [
                Cell(str(step.citation)),
                Cell(" ".join([f"{step.title.pick(lang)}.", *(n.text.pick(lang) for n in step.work.notes)])),
            ]
            for step in steps
            if step.origin == "provision" or any(note.kind == "untested" for note in step.work.notes)
        ]
        yield from self.section("conditions", "clause condition", (2, 5), rows)

    def history(self, step: Step) -> Iterator[Block]:
        series = step.work.detail
        if isinstance(series, Series) and step.rule and step.state != "out_of_scope" and len(series.x) > 1:
            times = np.linspace(0, series.x[-1], _HISTORY_ROWS + 1)
            values = [self.write.value(float(y), step.rule.result).text for y in np.interp(times, series.x, series.y)]
            head = [self.word("time"), *(self.write.value(float(time), number("min")).text for time in times)]
            row = [Cell(explain.symbol(self.registry, step.quantity), "symbol"), *map(Cell, values)]
            yield Table(head, [row], (1,) * len(head))

    def working(self, full: bool) -> Iterator[Block]:
        governing = self.derivation.governing
        path: set[Any] = {governing.work, *governing.work.below()} if governing else set()
        for instant in [instant for work in path for instant in work.inner]:
            path.update(work for operand in instant.operands for work in (operand, *operand.below()))
        near = {*self.derivation.works.values(), *((governing.work, *governing.work.operands) if governing else ())}
        for step in self.steps:
            if not (step.rule and step.citation and step.worked):
                continue
            broken = step.origin == "limit" and step.work.value is False
            if not (full or broken or step.work in near):
                continue
            remarks = [f"{self.word('with')} {explain.where(step, self.lang)}."] if step.rebound else []
            remarks += [self.word("broken" if broken else "holds")] * step.guard
            remarks += [note.text.pick(self.lang) for note in step.work.notes if note.kind == "bound"]
            basis = step.rule.spec.basis
            label = ", ".join(
                filter(None, [numbering(step.citation, self.lang), self.word(basis) * (basis != "printed")])
            )
            lines = partial(explain.lines, step)
            yield Working(
                step.number,
                str(step.citation),
                step.title.pick(self.lang),
                label,
                lines,
                remarks,
                step.work in path,
                broken,
            )
            if step.work.mode in ("", "peak"):
                yield from self.history(step)

    def standards(self) -> Iterator[Block]:
        known = self.registry.standards
        used = sorted({step.citation.standard for step in self.steps if step.citation} & known.keys())
        rows = [
            [Cell(standard_name(n)), Cell(known[n].title.pick(self.lang)), Cell(known[n].designation)] for n in used
        ]
        yield from self.section("standards", "standard subject draft", (2, 5, 4), rows)

    def link(self, work: Any) -> tuple[int, str] | None:
        step = self.derivation.layout.place.get(work)
        return (step.number, f"{step.title.pick(self.lang)}: {explain.result(step, self.write)}") if step else None


def compose(derivation: Derivation, lang: str = "en", detail: str = "full", pictures: bool = True) -> Document:
    composer = _Composer(derivation, lang)
    blocks = [*composer.opening(), *composer.premises()]
    drawn = [Picture(figure) for figure in figures(derivation)] if pictures else []
    working = list(composer.working(detail == "full"))
    for key, content in (("figures", drawn), ("derivation", working)):
        blocks += [Heading(composer.word(key)), *content] if content else []
    blocks += composer.standards()
    footer = f"fireclause {VERSION}, {composer.word('fingerprint')} {fingerprint(derivation)}"
    return Document(derivation.job.title or composer.word("untitled"), lang, blocks, footer, composer.link)
