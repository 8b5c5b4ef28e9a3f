"""A formula in the order and form in which it is written: in symbols, or with the numbers put in."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from ..problems import Words
from ..units import pretty
from . import tree
from .dimensions import Formula, Kind, number
from .notation import (
    AND,
    ATOM,
    CHOICE,
    COMPARISON,
    MEASURE,
    OR,
    POWER,
    PRODUCT,
    QUOTIENT,
    SUM,
    WIDEST,
    Notation,
    Piece,
    width,
)
from .symbols import indexed, symbol_of

_WORDS = {
    "and": Words("and", "và"),
    "or": Words("or", "hoặc"),
    "not": Words("not", "không"),
    "if": Words("if", "nếu"),
    "else": Words("else", "nếu không thì"),
    "given": Words("is given", "được cho"),
    "known": Words("is known", "đã biết"),
    "applies": Words("applies", "áp dụng được"),
    "not given": Words("is not given", "không được cho"),
    "not known": Words("is not known", "chưa biết"),
    "not applies": Words("does not apply", "không áp dụng được"),
    "any": Words("any", "tồn tại"),
    "all": Words("all", "với mọi"),
    "count": Words("count", "số lượng"),
    "peak": Words("highest", "lớn nhất"),
    "peak_time": Words("time of highest", "thời điểm lớn nhất"),
    "first_time": Words("time to reach", "thời gian đạt tới"),
    "listed": Words("is in", "có trong"),
    "not listed": Words("is not in", "không có trong"),
    "len": Words("number of", "số lượng"),
    "curve": Words("interpolated", "nội suy"),
    "last": Words("end of", "điểm cuối"),
    "item": Words("item", "phần tử"),
    "rows": Words("rows of", "các hàng"),
    "part": Words("part", "phần"),
    "number": Words("number", "số"),
    "steps": Words("steps", "dãy"),
}
_PRESENCE = ("given", "known", "applies")
SHOWN_TERMS = 8


@dataclass
class Shown:
    """What an evaluation saw at each node: its value, the work that gave it, and a reduction's terms."""

    values: dict[tree.Node, Any] = field(default_factory=dict)
    sources: dict[tree.Node, Any] = field(default_factory=dict)
    terms: dict[tree.Node, list[Shown]] = field(default_factory=dict)
    # For a least or greatest over a list: the winner's position, and every term's value.
    contests: dict[tree.Node, tuple[int, list[Any]]] = field(default_factory=dict)
    tags: dict[tree.Node, dict[Any, Any]] = field(default_factory=dict)


def nearly_equal(node: tree.Compare, shown: Shown) -> bool:
    """A value just past a limit must not print as the limit itself."""
    pairs = pairwise(shown.values.get(term) for term in node.terms)
    return any(
        isinstance(a, float) and isinstance(b, float) and 1e-9 * abs(a) < abs(a - b) < 2e-3 * abs(a) for a, b in pairs
    )


@dataclass(frozen=True)
class Printer:
    """`quantities` are the declarations, and `symbols` a rule's own. With `numbers`, values replace symbols.

    With `taken`, a small choice prints only the branch that was taken.
    """

    formula: Formula
    quantities: Mapping[str, Any]
    notation: Notation = field(default_factory=Notation)
    symbols: Mapping[str, str] = field(default_factory=dict)
    shown: Shown = field(default_factory=Shown)
    numbers: bool = False
    digits: int = 4
    taken: bool = False

    def __str__(self) -> str:
        return self.text(self.formula.tree)

    def text(self, node: tree.Node, binds: int = CHOICE) -> str:
        return self.notation.within(self.piece(node), binds)

    def symbol(self, name: str) -> Piece:
        declared = self.quantities.get(name)
        own = self.symbols.get(name) or self.symbols.get(name.partition(".")[2])
        return self.notation.symbol(own or (declared and declared.symbol) or symbol_of(name))

    def _linked(self, piece: Piece, node: tree.Node) -> Piece:
        if self.notation.link is None or not isinstance(node, tree.Ref | tree.Call):
            return piece
        return Piece(self.notation.link(piece.text, node.name, self.shown.sources.get(node)), piece.binds)

    def _labels(self, node: tree.Node) -> Mapping[str, str]:
        declared = (self.quantities[name] for name in sorted(node.quantities))
        return {word: label for each in declared for word, label in (each.item or each).choices.items()}

    def _value(self, node: tree.Node) -> Piece | None:
        value = self.shown.values.get(node)
        if not self.numbers or not isinstance(value, float | str | bool | list):
            return None
        inner = node.inner if isinstance(node, tree.Scaled) else node
        # What the job gave is not rounded.
        typed = getattr(self.shown.sources.get(inner), "origin", "") in ("given", "default")
        kind = self.formula.kinds.get(node, Kind("any"))
        if isinstance(value, list) and kind.item and kind.item.tag == "record":
            return None
        digits = max(self.digits, 9) if typed else self.digits
        return self._linked(self.notation.value(value, kind, digits, self._labels(node)), inner)

    def piece(self, node: tree.Node) -> Piece:
        named = tree.Ref | tree.Call | tree.Local | tree.Field | tree.Scaled | tree.At | tree.Special
        if isinstance(node, named) and getattr(node, "name", "") not in (*_PRESENCE, "listed", "steps"):
            found = self._value(node)
            if found:
                return found
        return self._written(node)

    def _written(self, node: tree.Node) -> Piece:
        write = self.notation
        match node:
            case tree.Number():
                return self._number(node)
            case tree.Constant():
                return write.value(node.value, number(), labels=self._labels(self.formula.tree))
            case tree.Local() | tree.Ref():
                return self._linked(self.symbol(node.name), node)
            case tree.Call():
                name = self._linked(self.symbol(node.name), node)
                return Piece(write.within(name, MEASURE) + write.listing([self.text(arg) for arg in node.args]))
            case tree.Field():
                return self._field(node)
            case tree.Scaled():
                return self.piece(node.inner)
            case tree.Binary():
                return self._binary(node)
            case tree.Negate():
                return Piece(write.sign("-").strip() + self.text(node.inner, QUOTIENT), SUM)
            case tree.Math():
                return self._math(node)
            case tree.Compare():
                return self._compare(node)
            case tree.Logic():
                binds = AND if node.op == "and" else OR
                return Piece(write.between(_WORDS[node.op]).join(self.text(t, AND + 1) for t in node.terms), binds)
            case tree.Not():
                if isinstance(node.inner, tree.Special) and node.inner.name in (*_PRESENCE, "listed"):
                    return self._presence(node.inner, "not ")
                return Piece(self._lead("not") + self.text(node.inner, SUM), COMPARISON)
            case tree.IfElse():
                return self._if_else(node)
            case tree.ListOf():
                return Piece(write.listing([self.text(item) for item in node.items], "[]"))
            case tree.RecordOf():
                return Piece(write.listing(self._pairs(node.names, node.items)))
            case tree.At():
                bound = write.comma.join(self._pairs(node.names, node.values))
                if write.latex:
                    return Piece(f"{write.bracket(self.text(node.body), '[]')}_{{{bound}}}", POWER)
                return Piece(f"[{self.text(node.body)} | {bound}]")
            case tree.Reduce():
                return self._reduce(node)
            case tree.Special():
                return self._special(node)
        raise AssertionError(node)

    def _lead(self, word: str) -> str:
        return self.notation.words(_WORDS[word]) + (r"\ " if self.notation.latex else " ")

    def _pairs(self, names: tuple[str, ...], values: tuple[tree.Node, ...]) -> list[str]:
        equals = self.notation.sign("==")
        return [self.symbol(name).text + equals + self.text(value) for name, value in zip(names, values, strict=True)]

    def _number(self, node: tree.Number) -> Piece:
        write = self.notation
        if node.text in ("pi", "inf"):
            return write.symbol("π" if node.text == "pi" else "∞")
        if "e" in node.text.lower():
            return write.number(node.value, node.unit, 12)
        name = "phút" if write.lang == "vi" and node.unit.text == "min" else pretty(node.unit.text)
        return write.measured(node.text.replace(".", ",") if write.lang == "vi" else node.text, name)

    def _field(self, node: tree.Field) -> Piece:
        symbol = self.symbols.get(node.name) or symbol_of(node.name)
        if isinstance(node.record, tree.Local):
            return self.notation.symbol(indexed(symbol, node.record.name.replace("_", ",")))
        owner = replace(self, numbers=False).text(node.record)
        return Piece(self.notation.within(self.notation.symbol(symbol), MEASURE) + self.notation.bracket(owner))

    def _binary(self, node: tree.Binary) -> Piece:
        write = self.notation
        if node.op == "^":
            return self._power(self.text(node.left, ATOM), node.right)
        if node.op == "/" and write.latex:
            above, below = self.text(node.left), self.text(node.right)
            if max(width(above), width(below)) < WIDEST:
                return Piece(rf"\frac{{{above}}}{{{below}}}", MEASURE)
        if node.op == "/":
            return Piece(f"{self.text(node.left, PRODUCT)} / {self.text(node.right, MEASURE)}", QUOTIENT)
        if node.op == "*":
            left = self.piece(node.left)
            leading_minus = isinstance(node.left, tree.Negate)
            first = left.text if leading_minus else write.within(left, PRODUCT)
            binds = SUM if leading_minus else PRODUCT
            return Piece(first + write.sign("*") + self.text(node.right, MEASURE), binds)
        return Piece(self.text(node.left, SUM) + write.sign(node.op) + self.text(node.right, QUOTIENT), SUM)

    def _power(self, base: str, exponent: tree.Node) -> Piece:
        if self.notation.latex:
            return Piece(f"{{{base}}}^{{{self.text(exponent)}}}", POWER)
        written = self.text(exponent, ATOM)
        return Piece(base + {"2": "²", "3": "³", "4": "⁴"}.get(written, f"^{written}"), POWER)

    def _math(self, node: tree.Math) -> Piece:
        write, first = self.notation, node.args[0]
        match node.name:
            case "sqrt":
                return Piece(rf"\sqrt{{{self.text(first)}}}" if write.latex else f"√{self.text(first, ATOM)}", POWER)
            case "exp":
                return self._power("e", first)
            case "abs":
                return Piece(write.bracket(self.text(first), "||"))
            case "ratio":
                return self._binary(tree.Binary("/", *node.args))
            case "log10":
                return Piece((r"\log_{10}" if write.latex else "log₁₀") + write.bracket(self.text(first)))
        name = {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}.get(node.name, node.name)
        return write.call(name, [self.text(arg) for arg in node.args])

    def _compare(self, node: tree.Compare) -> Piece:
        printer = replace(self, digits=10) if nearly_equal(node, self.shown) else self
        text = printer.text(node.terms[0], SUM)
        for op, term in zip(node.ops, node.terms[1:], strict=True):
            text += self.notation.sign(op) + printer.text(term, SUM)
        return Piece(text, COMPARISON)

    def _if_else(self, node: tree.IfElse) -> Piece:
        write, taken = self.notation, self.shown.values.get(node.test)
        if (self.numbers or self.taken) and isinstance(taken, bool):
            return self.piece(node.then if taken else node.otherwise)
        text = self.text(node.then, OR) + write.between(_WORDS["if"]) + self.text(node.test, OR)
        return Piece(text + write.comma + self._lead("else") + self.text(node.otherwise), CHOICE)

    def _reduce(self, node: tree.Reduce) -> Piece:
        write = self.notation
        if self.numbers:
            terms = [replace(self, shown=shown) for shown in self.shown.terms.get(node, ())]
            if 0 < len(terms) <= SHOWN_TERMS and node.name in ("sum", "prod", "min", "max"):
                if len(terms) == 1:
                    return terms[0].piece(node.term)
                if node.name in ("min", "max"):
                    kind = self.formula.kinds[node]
                    values = [write.value(term.shown.values[node.term], kind, self.digits).text for term in terms]
                    return write.call(node.name, values)
                op, binds = ("+", SUM) if node.name == "sum" else ("*", PRODUCT)
                return Piece(write.sign(op).join(term.text(node.term, binds + 1) for term in terms), binds)
            found = self._value(node)
            if found:
                return found
        plain = replace(self, numbers=False, taken=False, shown=(self.shown.terms.get(node) or [self.shown])[0])
        over = write.comma.join(
            part
            for loop in node.loops
            for part in (
                plain.symbol(loop.variable).text + write.sign("in") + plain.text(loop.source),
                *(plain.text(test) for test in loop.tests),
            )
        )
        if node.name == "list":
            return Piece(write.bracket(f"{plain.text(node.term)} : {over}", "[]"))
        signs = {"sum": ("Σ", r"\sum"), "prod": ("Π", r"\prod")}
        name = signs[node.name][write.latex] if node.name in signs else write.words(_WORDS.get(node.name, node.name))
        term = plain.text(node.term, QUOTIENT)
        return Piece(rf"{name}_{{{over}}}\ {term}" if write.latex else f"{name}[{over}] {term}", SUM)

    def _presence(self, node: tree.Special, denial: str = "") -> Piece:
        subject = self.notation.comma.join(replace(self, numbers=False).text(arg) for arg in node.args[1:] or node.args)
        gap = r"\ " if self.notation.latex else " "
        file = Path(getattr(node.args[0], "value", "")).stem if node.name == "listed" else ""
        words = f"{_WORDS[denial + node.name].pick(self.notation.lang)} {file}".strip()
        return Piece(subject + gap + self.notation.words(words), COMPARISON)

    def _special(self, node: tree.Special) -> Piece:
        if node.name in (*_PRESENCE, "listed"):
            return self._presence(node)
        count = len(node.args) - len(node.keys)
        args = [self.text(arg) for arg in node.args[:count]] + self._pairs(node.keys, node.args[count:])
        return Piece(self.notation.words(_WORDS[node.name]) + self.notation.listing(args))
