"""The outcome of a schedule: as a spreadsheet, on the terminal, and as a folder of reports."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..evaluate import run
from ..evaluate.inputs import folded
from ..files import write_whole
from ..problems import say
from ..study.members import Batch, Member
from ..units.display import utilisation
from . import format_of, json_text, rendered, write_report
from .model import Block, Cell, Document, Paragraph, Table
from .sheets import SHEETS, value_cell, write_sheets
from .wording import OUTCOMES, WORDS

BATCH_FORMATS = (*SHEETS, "json")
_HEAD = ["name", "verdict", "utilisation", "governing_clause", "message"]


def _rows(batch: Batch, members: list[Member], lang: str, results: bool) -> Iterator[list[Any]]:
    units = {text: found[1] for member in batch.members for text, found in member.results.items()} if results else {}
    yield [*_HEAD, *(f"{text} [{written}]" if written else text for text, written in units.items()), *batch.carried]
    for m in members:
        found = (m.results.get(text, ("", "", "")) for text in units)
        values = [value_cell(value, state, lang) for value, _, state in found]
        yield [
            m.name,
            m.verdict,
            value_cell(m.utilisation),
            m.governing_clause,
            m.message.pick(lang),
            *values,
            *m.row.carried,
        ]


def write_batch(batch: Batch, path: str | os.PathLike[str], lang: str = "en") -> None:
    """As .csv, .json, or .xlsx with a second sheet that has the worst members first."""
    if format_of(path, BATCH_FORMATS) == "json":
        write_whole(Path(path), json_text(batch.to_dict(lang)))
        return
    tables = {
        "members": _rows(batch, batch.members, lang, True),
        "summary": _rows(batch, batch.worst_first, lang, False),
    }
    write_sheets(Path(path), dict(tables), len(batch.members), lang)


def summary(batch: Batch, lang: str, most: int | None = None, files: dict[int, str] | None = None) -> Iterator[Block]:
    """`files` names each member's report, by its line in the schedule."""
    worst = batch.worst_first
    counts = "; ".join(
        f"{OUTCOMES[verdict].pick(lang)}: {n}" for verdict, n in Counter(m.verdict for m in worst).items()
    )
    text = say(
        "Members: {n}. {counts}.", "Số cấu kiện: {n}. {counts}.", n=len(worst), counts=counts[:1].upper() + counts[1:]
    )
    passed = all(member.verdict == "pass" for member in worst)
    yield Paragraph(
        text.pick(lang),
        "pass" if passed else "none" if not batch.status else "out_of_scope" if batch.status == 3 else "fail",
    )
    yield from (Paragraph(warning.pick(lang), "warning") for warning in batch.warnings)
    head = [WORDS[key].pick(lang) for key in ("member", "outcome", "utilisation", "clause", "message")]
    rows = [
        [
            Cell(m.name, "strong", file=(files or {}).get(m.row.line, "")),
            *map(
                Cell,
                (
                    OUTCOMES[m.verdict].pick(lang),
                    "" if m.utilisation is None else utilisation(m.utilisation, lang),
                    m.governing_clause,
                    m.message.pick(lang),
                ),
            ),
        ]
        for m in worst[:most]
    ]
    yield Table(head, rows, (3, 2, 2, 4, 7))
    if len(rows) < len(worst):
        yield Paragraph(
            say(
                "These are the worst {n}. -o writes them all.",
                "Đây là {n} cấu kiện bất lợi nhất. Dùng -o để ghi tất cả.",
                n=len(rows),
            ).pick(lang),
            "quiet",
        )


def write_reports(
    batch: Batch, folder: str | os.PathLike[str], lang: str = "en", progress: Callable[[int, int], None] | None = None
) -> None:
    """An HTML report of each member that could be worked out, and index.html."""
    files = {}
    for done, member in enumerate(batch.members, 1):
        if member.status in (0, 1, 3):
            # The number keeps apart equal names, and names that Windows reserves.
            stem = re.sub(r"[^a-z0-9]+", "-", folded(member.name)).strip("-")[:60]
            files[member.row.line] = f"{done:0{len(str(len(batch.members)))}}-{stem or 'member'}.html"
            write_report(run(batch.job_of(member)), Path(folder, files[member.row.line]), lang)
        if progress:
            progress(done, len(batch.members))
    index = Document(WORDS["schedule"].pick(lang), lang, list(summary(batch, lang, None, files)))
    write_whole(Path(folder, "index.html"), rendered(index, "html")[0])
