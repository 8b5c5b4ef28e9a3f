"""A report in the terminal."""

from __future__ import annotations

import io
import shutil
from collections.abc import Iterable

from rich.console import Console
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from ..formula.notation import Notation
from ..problems import printable
from .model import Block, Document, Heading, Paragraph, Table, Working

_TONES = {"pass": "bold green", "fail": "bold red", "out_of_scope": "bold yellow", "none": "bold", "warning": "yellow"}


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def print_blocks(blocks: Iterable[Block], lang: str, console: Console) -> None:
    for block in blocks:
        match block:
            case Heading():
                console.print(_text(f"\n{block.text}", "bold underline"))
            case Paragraph():
                console.print(_text(block.text, _TONES.get(block.tone, "")), soft_wrap=True)
            case Table():
                grid = Grid(box=None, show_header=bool(block.head), header_style="dim", padding=(0, 0, 0, 2))
                for head in block.head or [""] * len(block.widths):
                    grid.add_column(_text(head), overflow="fold")
                for row in block.rows:
                    grid.add_row(*(_text(cell.text, "bold" * (cell.style == "strong")) for cell in row))
                console.print(grid)
            case Working():
                title = _text(f"   {block.title}   {block.equation}".rstrip(), "red" * block.broken)
                console.print(Text.assemble("\n", _text(block.label, "cyan"), title))
                lines = [line.plain(lang) for line in block.lines(Notation(lang))] + block.remarks
                console.print(Padding(_text("\n".join(lines)), (0, 0, 0, 4), expand=False))


def console_for(file: io.StringIO | None = None) -> Console:
    width = 120 if file else shutil.get_terminal_size((120, 24)).columns
    return Console(file=file, width=width, markup=False, emoji=False, highlight=False)


def show(document: Document, console: Console) -> None:
    """The verdict comes again at the end, which is all that stays on the screen."""
    console.print(_text(document.title, "bold"))
    print_blocks(document.blocks, document.lang, console)
    console.print(_text(f"\n{document.footer}\n", "dim"))
    closing = (block for block in document.blocks if isinstance(block, Paragraph) and block.tone not in ("", "quiet"))
    print_blocks(sorted(closing, key=lambda block: block.tone != "warning"), document.lang, console)


def text(document: Document) -> str:
    buffer = io.StringIO()
    show(document, console_for(buffer))
    return buffer.getvalue()
