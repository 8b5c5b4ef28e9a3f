"""Clauses as blocks, for `show`, `list` and the manual."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..evaluate.explain import symbol
from ..evaluate.inputs import form_of, range_of
from ..problems import join, say
from ..query.catalogue import Listing
from ..registry import Quantity, Rule
from ..units import pretty
from .compose import as_typed, basis_of, numbering, rule_block
from .model import Block, Cell, Paragraph, Table
from .wording import WORDS

_TABLE_ROWS = 60


def listing(entries: list[Listing], lang: str, reasons: bool = False) -> Iterator[Block]:
    if not entries:
        yield Paragraph(say("No clause matches.", "Không có điều khoản nào khớp.").pick(lang))
    for entry in entries:
        place = " ".join(filter(None, [entry.citation.id, numbering(entry.citation, lang)]))
        yield Paragraph(f"{place:<38} {entry.quantity:<30} {entry.title.pick(lang)}")
        if reasons and entry.rule:
            yield Paragraph(f"    {basis_of(entry.rule, lang)}")


def symbols_table(rule: Rule, lang: str) -> Table:
    registry = rule.source.registry
    declared = [
        registry.quantities[name]
        for name in dict.fromkeys([*filter(None, [rule.gives]), *rule.guards, *sorted(rule.reads)])
    ]
    rows = [
        [
            Cell(symbol(registry, q.name, rule.citation), "symbol"),
            Cell(q.title.pick(lang)),
            Cell(pretty(q.unit)),
            Cell(q.name, "code"),
        ]
        for q in declared
    ]
    return Table([], rows, (2, 7, 2, 5))


def data_tables(rule: Rule, lang: str) -> Iterator[Block]:
    for file, table in rule.tables.items():
        if rule.kind != "table" and not rule.citation.tables:
            continue
        headings, *rows = table.printed
        head = [
            re.sub(r"\[(.*)\]", lambda found: f"[{pretty(found[1])}]", text).replace("=", " = ") for text in headings
        ]
        yield Table(head, [[Cell(text) for text in row] for row in rows[:_TABLE_ROWS]], (1,) * len(head))
        if len(rows) > _TABLE_ROWS:
            more = say(
                "{n} more rows are in {file}.", "Còn {n} hàng nữa trong {file}.", n=len(rows) - _TABLE_ROWS, file=file
            )
            yield Paragraph(more.pick(lang), "quiet")


def entry_blocks(entry: Listing, lang: str) -> Iterator[Block]:
    rule = entry.rule
    if rule is None:
        text = say(
            "{clause} {number} is replaced by {name}. {why}",
            "{clause} {number} được thay bằng {name}. {why}",
            clause=entry.citation,
            number=numbering(entry.citation, lang),
            name=entry.quantity,
            why=entry.title,
        )
        yield Paragraph(text.pick(lang))
        return
    yield rule_block(rule, lang, entry.citation)
    if rule.annex:
        yield Paragraph(f"{WORDS['annex'].pick(lang)}: {rule.annex}", "quiet")
    yield symbols_table(rule, lang)
    yield from data_tables(rule, lang)
    for guard in rule.source.registry.rulebook(rule.annex or "VN").guarding.get(rule.gives, ()):
        kind = WORDS["limit" if guard.kind == "limit" else "condition"].pick(lang)
        yield Paragraph(f"{kind}, {guard.citation}: {guard.title.pick(lang)}.", "quiet")


def inputs_table(quantities: list[Quantity], lang: str) -> Table:
    def rows(path: str, quantity: Quantity) -> Iterator[list[Cell]]:
        form = join([form_of(quantity), range_of(quantity)], ", ").pick(lang)
        default = "" if quantity.default is None else as_typed(quantity.default)
        yield [Cell(path, "code"), Cell(quantity.title.pick(lang)), Cell(form), Cell(default)]
        for name, field in quantity.fields.items():
            yield from rows(f"{path}.{name}", field)

    head = [WORDS[key].pick(lang).capitalize() for key in ("key", "quantity", "value", "default")]
    return Table(head, [row for quantity in quantities for row in rows(quantity.name, quantity)], (5, 6, 5, 2))
