"""A report as blocks of content, which each format renders in its own way. Every string is plain text."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..drawing import Figure
from ..evaluate.explain import Line
from ..formula.notation import WIDEST, Notation, width

Tone = Literal["", "pass", "fail", "out_of_scope", "none", "warning", "quiet"]


class Cell(NamedTuple):
    """`anchor` is the number of the step that it stands for, and `link` of one that it points to.

    `file` is a page beside this one that it points to.
    """

    text: str
    style: Literal["", "symbol", "strong", "code"] = ""
    anchor: int = 0
    link: int = 0
    file: str = ""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = ""


@dataclass(frozen=True)
class Table:
    """`widths` are the columns' shares of the page."""

    head: list[str]
    rows: list[list[Cell]]
    widths: tuple[int, ...]


@dataclass(frozen=True)
class Working:
    """A step of the derivation, or a rule on its own."""

    number: int
    clause: str
    title: str
    equation: str
    lines: Callable[[Notation], list[Line]]
    remarks: list[str] = field(default_factory=list)
    governs: bool = False
    broken: bool = False

    @property
    def label(self) -> str:
        return f"{self.number}. {self.clause}" if self.number else self.clause


@dataclass(frozen=True)
class Picture:
    figure: Figure


Block = Heading | Paragraph | Table | Working | Picture


@dataclass
class Document:
    """`links` gives, for a work, its step's number and what to say of it on hover."""

    title: str
    lang: str
    blocks: list[Block] = field(default_factory=list)
    footer: str = ""
    links: Callable[[object], tuple[int, str] | None] = lambda work: None


def pieces(line: Line) -> list[str]:
    """A line of LaTeX in parts short enough for a page, which the format is free to wrap between."""
    joint = {"=": "{}= ", "→": r"{}\rightarrow ", ",": ""}[line.joint]
    found: list[str] = []
    for position, term in enumerate(line.terms):
        parts = _split(term) if width(term) > WIDEST * 0.6 else [term]
        parts[0] = (joint if position else "") + parts[0]
        parts[-1] += "," if line.joint == "," and position + 1 < len(line.terms) else ""
        found += parts
    return found


def _split(term: str) -> list[str]:
    parts, start, depth = [], 0, 0
    for token in re.finditer(
        r"\\left\b|\\right\b|\\[{}]|[{}]| (?:\+|-|/|\\cdot|=|\\leq|\\geq|<|>) |(?<=\\ )(?=\S)", term
    ):
        depth += {"{": 1, r"\left": 1, "}": -1, r"\right": -1}.get(token[0], 0)
        if not depth and token[0][:1] in " " and width(term[start : token.start()]) > 14:
            parts.append(term[start : token.start()])
            start = token.start()
    parts.append(term[start:])
    return [f"{{}}{part}" if part.startswith(" ") else part for part in parts]
