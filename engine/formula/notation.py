"""The two notations of a formula, plain text and LaTeX, and how a value is written in each."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..problems import Words
from ..units import Unit, figures, measure, unit
from ..values import Series
from .dimensions import Kind
from .symbols import latex_number, latex_symbol, latex_words, symbol_of

# How tightly a piece binds.
CHOICE, OR, AND, COMPARISON, SUM, QUOTIENT, PRODUCT, MEASURE, POWER, ATOM = range(10)
_SIGNS = {
    "+": ("+", "+"),
    "-": ("−", "-"),
    "*": ("·", r"\cdot"),
    "==": ("=", "="),
    "!=": ("≠", r"\neq"),
    "<": ("<", "<"),
    "<=": ("≤", r"\leq"),
    ">": (">", ">"),
    ">=": ("≥", r"\geq"),
    "in": ("∈", r"\in"),
    "not in": ("∉", r"\notin"),
}
_SHOWN_ITEMS = 6
# About as many characters as fit across a page. A fraction or a stretched bracket cannot be broken.
WIDEST = 62


def width(latex: str) -> int:
    """Roughly how many characters wide a piece of LaTeX prints."""
    bare = re.sub(r"\\href\{\d+\}|\\(?:mathrm|text|left|right|frac|dot|bar)\b|\\[, ]", "", latex)
    return len(re.sub(r"[{}_^ ]", "", re.sub(r"\\[A-Za-z]+", "x", bare)))


class Piece(NamedTuple):
    text: str
    binds: int = ATOM


@dataclass(frozen=True)
class Notation:
    """`link(text, quantity, source)` may wrap each symbol or value; `source` is the work that gave it, if known."""

    lang: str = "en"
    latex: bool = False
    link: Callable[[str, str, Any], str] | None = None

    def words(self, text: str | Words) -> str:
        picked = text.pick(self.lang) if isinstance(text, Words) else text
        return latex_words(picked) if self.latex else picked

    def between(self, text: Words) -> str:
        """A word with space on both sides."""
        return rf"\ {self.words(text)}\ " if self.latex else f" {self.words(text)} "

    def sign(self, op: str) -> str:
        return f" {_SIGNS[op][self.latex]} "

    @property
    def comma(self) -> str:
        mark = ";" if self.lang == "vi" else ","
        return mark + (r"\ " if self.latex else " ")

    def bracket(self, text: str, pair: str = "()") -> str:
        if not self.latex:
            return pair[0] + text + pair[1]
        left, right = ({"{": r"\{", "}": r"\}"}.get(mark, mark) for mark in pair)
        # Stretchy brackets are spaced more widely, so they are kept for what is tall.
        tall = re.search(r"\\frac|\\sum|\\prod|\\sqrt|\\left", text) or pair == "||"
        return rf"\left{left} {text} \right{right}" if tall and width(text) < WIDEST else left + text + right

    def within(self, piece: Piece, binds: int) -> str:
        return piece.text if piece.binds >= binds else self.bracket(piece.text)

    def listing(self, texts: Sequence[str], pair: str = "()") -> str:
        return self.bracket(self.comma.join(texts), pair)

    def call(self, name: str, args: Sequence[str]) -> Piece:
        return Piece((rf"\mathrm{{{name}}}" if self.latex else name) + self.listing(args))

    def symbol(self, symbol: str) -> Piece:
        bare = re.sub(r"\(.*\)", "", symbol)
        binds = QUOTIENT if "/" in bare else MEASURE if re.search("[*′″]", bare) else ATOM
        return Piece(latex_symbol(symbol) if self.latex else symbol, binds)

    def number(self, value: float, shown_in: Unit | None = None, digits: int = 4) -> Piece:
        shown_in = shown_in or unit("")
        whole = measure(value, shown_in, digits, self.lang)
        number = figures(float(value) / shown_in.factor, digits, self.lang)
        return self.measured(number, whole[len(number) :].strip())

    def measured(self, number: str, name: str = "") -> Piece:
        binds = SUM if number[0] == "−" else QUOTIENT if "/" in name else MEASURE if name or "×" in number else ATOM
        gap = "" if name in ("", "°") else r"\," if self.latex else " "
        if self.latex:
            return Piece(
                latex_number(number)
                + gap
                + (latex_symbol(name, True) if "^" in name or not name else latex_words(name)),
                binds,
            )
        return Piece(number + gap + name, binds)

    def value(self, value: Any, kind: Kind, digits: int = 4, labels: Mapping[str, str] | None = None) -> Piece:
        """Any value. `labels` are the Vietnamese names of choices."""
        if isinstance(value, bool | np.bool_):
            return Piece(self.words(Words("yes", "có") if value else Words("no", "không")))
        if isinstance(value, str):
            return Piece(self.words(Words(value, (labels or {}).get(value, ""))))
        if isinstance(value, int | float):
            return self.number(value, kind.unit, digits)
        if isinstance(value, Series):
            return Piece(self.words(Words(f"{len(value.x)} points", f"{len(value.x)} điểm")))
        if isinstance(value, list):
            if len(value) > _SHOWN_ITEMS:
                return Piece(self.words(Words(f"{len(value)} items", f"{len(value)} phần tử")))
            item = kind.item or kind
            return Piece(self.listing([self.value(each, item, digits, labels).text for each in value], "[]"))
        if isinstance(value, dict) and kind.fields:
            shown = (
                self.symbol(symbol_of(name)).text + self.sign("==") + self.value(value[name], field, digits).text
                for name, field in kind.fields.items()
                if value.get(name) is not None
            )
            return Piece(self.listing(list(shown)))
        return Piece(self.words("…"))
