"""A report as one HTML file that needs no network and no script."""

from __future__ import annotations

import base64
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from ..formula.notation import Notation
from ..formula.symbols import latex_symbol
from ..problems import printable
from .mathml import mathml
from .model import Document, Picture, Table, Working, pieces
from .plots import picture
from .wording import WORDS

STYLE = Path(__file__).with_name("report.css")


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8"))


def page(document: Document, whole: bool = True, styled: bool = True) -> str:
    """With `whole` false, a fragment for a notebook or a manual."""
    lang, tips = document.lang, {}
    targets = {block.number for block in document.blocks if isinstance(block, Working)}
    targets |= {
        cell.anchor for block in document.blocks if isinstance(block, Table) for row in block.rows for cell in row
    }

    def link(text: str, quantity: str, work: Any) -> str:
        found = document.links(work)
        if not found or found[0] not in targets:
            return text
        tips[found[0]] = found[1]
        return rf"\href{{{found[0]}}}{{{text}}}"

    def lines(block: Working) -> list[tuple[str, list[Markup]]]:
        found = block.lines(Notation(lang, True, link))
        return [(line.label.pick(lang), [Markup(mathml(piece, tips)) for piece in pieces(line)]) for line in found]

    def image(block: Picture) -> str:
        return f"data:image/svg+xml;base64,{base64.b64encode(picture(block.figure, lang)).decode()}"

    written = _template().render(
        document=document,
        whole=whole,
        style=Markup(STYLE.read_text(encoding="utf-8")) if styled else "",
        kind=lambda block: type(block).__name__,
        symbol=lambda text: Markup(mathml(latex_symbol(text))) if text else "",
        lines=lines,
        image=image,
        targets=targets,
        legend=WORDS["governs"].pick(lang)
        if any(getattr(block, "governs", False) for block in document.blocks)
        else "",
    )
    return printable(written)
