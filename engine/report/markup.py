"""A report as Markdown or LaTeX. Figures go in PNG files beside it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..formula.notation import Notation
from ..formula.symbols import latex_symbol
from ..problems import printable
from .model import Cell, Document, Heading, Paragraph, Picture, Table, Working, pieces
from .plots import picture

VERDICTS = ("pass", "fail", "out_of_scope", "none")
_TEX = str.maketrans(
    {char: "\\" + char for char in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "[": "{[}", "]": "{]}"}
)
_PREAMBLE = r"""% Compile with XeLaTeX or LuaLaTeX.
\documentclass[a4paper,10pt]{article}
\usepackage[margin=20mm]{geometry}
\usepackage{amsmath,array,longtable,graphicx,fontspec}
\IfFontExistsTF{Cambria}{\setmainfont{Cambria}}{\IfFontExistsTF{DejaVu Serif}{\setmainfont[Scale=0.88]{DejaVu Serif}}{}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\setlength{\lineskip}{3pt}
\raggedright
\begin{document}
"""


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())


def images(document: Document, stem: str) -> dict[str, bytes]:
    drawn = (block.figure for block in document.blocks if isinstance(block, Picture))
    safe = re.sub(r"[^\w-]", "-", stem)
    return {f"{safe}-figure-{n}.png": picture(figure, document.lang, "png") for n, figure in enumerate(drawn, 1)}


def _md(text: str) -> str:
    escaped = re.sub(
        r"""([\\`*_{}\[\]<>#$|~^&!@"'+=]|(?<=[.:/-])[./-]|^[-:(]|(?<=\w):(?=\S))""", r"\\\1", _one_line(text)
    )
    return re.sub(r"^(\w+)([.)])", r"\1\\\2", escaped)


def _md_math(latex: str) -> str:
    # A decimal comma is set as text, or it would be spaced as in a list.
    whole = re.sub(r"\d+\{,\}\d+", lambda found: rf"\text{{{found[0].replace('{,}', ',')}}}", latex)
    # LibreOffice slants \mathrm, and marks a sign with nothing before it as an error.
    whole = re.sub(r"^\{\}", "\\\\text{\u00a0}", whole.replace(r"\mathrm{", r"\text{"))
    for pair in ("[]", "()"):
        # It does the same to a bracket whose partner is in the next piece.
        if whole.count(pair[0]) != whole.count(pair[1]):
            pattern = rf"\\text\{{[^{{}}]*\}}|\\(?:left|right).|([{re.escape(pair)}])"
            whole = re.sub(pattern, lambda found: rf"\text{{{found[1]}}}" if found[1] else found[0], whole)
    return "$" + re.sub(r"(\\?\s)+$", "", whole).strip() + "$"


def _md_cell(cell: Cell) -> str:
    if not cell.text.strip():
        return " "
    if cell.style == "symbol":
        return _md_math(latex_symbol(cell.text).replace("|", r"\vert "))
    return f"**{_md(cell.text)}**" if cell.style == "strong" else _md(cell.text)


def markdown(document: Document, files: list[str]) -> str:
    lang, names = document.lang, iter(files)

    def blocks() -> Iterator[str]:
        yield f"# {_md(document.title)}"
        for block in document.blocks:
            match block:
                case Heading():
                    yield f"## {_md(block.text)}"
                case Paragraph():
                    yield f"> **{_md(block.text)}**" if block.tone in VERDICTS else _md(block.text)
                case Table():
                    head = [_md(text) for text in block.head] or [" "] * len(block.widths)
                    rule = [":" + "-" * round(100 * share / sum(block.widths)) for share in block.widths]
                    rows = [head, rule, *([_md_cell(cell) for cell in row] for row in block.rows)]
                    yield "\n".join(f"| {' | '.join(row)} |" for row in rows)
                case Working():
                    yield "### " + _md(" · ".join(filter(None, [block.label, block.title, block.equation])))
                    for line in block.lines(Notation(lang, True)):
                        label = [f"*{_md(line.label.pick(lang))}*"] if line.label.en else []
                        yield " ".join([*label, *map(_md_math, pieces(line))])
                    yield from (f"*{_md(remark)}*" for remark in block.remarks)
                case Picture():
                    yield f"![{_md(block.figure.title.pick(lang))}]({next(names)})"
        yield _md(document.footer)

    return "\n\n".join(blocks()) + "\n"


def _tex(text: str) -> str:
    return _one_line(text).translate(_TEX)


def _tex_cell(cell: Cell) -> str:
    if cell.style == "symbol":
        return f"${latex_symbol(cell.text)}$" if cell.text else ""
    text = _tex(cell.text).replace(".", r".\allowbreak{}") if cell.style == "code" else _tex(cell.text)
    return rf"\textbf{{{text}}}" if cell.style == "strong" else f"{{{text}}}"


def latex(document: Document, files: list[str]) -> str:
    lang, names = document.lang, iter(files)

    def blocks() -> Iterator[str]:
        yield rf"\section*{{{_tex(document.title)}}}"
        for block in document.blocks:
            match block:
                case Heading():
                    yield rf"\subsection*{{{_tex(block.text)}}}"
                case Paragraph() if block.tone in VERDICTS:
                    yield rf"\fbox{{\parbox{{0.97\linewidth}}{{\bfseries {_tex(block.text)}}}}}"
                case Paragraph():
                    yield _tex(block.text)
                case Table():
                    shares = (share / sum(block.widths) for share in block.widths)
                    columns = "".join(
                        rf">{{\raggedright\arraybackslash}}p{{\dimexpr{s:.3f}\linewidth-2\tabcolsep}}" for s in shares
                    )
                    head = [" & ".join(map(_tex, block.head)) + r" \\ \hline \endhead"] if block.head else []
                    rows = [" & ".join(map(_tex_cell, row)) + r" \\" for row in block.rows]
                    yield "\n".join([rf"\begin{{longtable}}{{{columns}}}", *head, *rows, r"\end{longtable}"])
                case Working():
                    label_text, title, equation = map(_tex, (block.label, block.title, block.equation))
                    yield rf"\medskip\textbf{{{label_text}}}\quad {title}\hfill {equation}\nopagebreak"
                    for line in block.lines(Notation(lang, True)):
                        parts = " ".join(rf"$\displaystyle {piece}$" for piece in pieces(line))
                        yield rf"\hangindent=3em\hspace*{{1.5em}}\emph{{{_tex(line.label.pick(lang))}}} {parts}"
                    yield from (rf"\hspace*{{1.5em}}\emph{{{_tex(remark)}}}" for remark in block.remarks)
                case Picture():
                    graphic = rf"\includegraphics[width=0.85\linewidth]{{{next(names)}}}"
                    yield rf"\begin{{center}}{graphic}\\{{}}{_tex(block.figure.title.pick(lang))}\end{{center}}"
        yield _tex(document.footer)

    return _PREAMBLE + "\n\n".join(blocks()) + "\n\\end{document}\n"
