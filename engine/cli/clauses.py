"""The commands that browse and check the clauses."""

from __future__ import annotations

import sys
from typing import Annotated

import typer

from ..evaluate.explain import rule_lines
from ..formula.notation import Notation
from ..lint import lint as run_lint
from ..problems import printable, say
from ..query import catalogue
from ..report import one_of, reference
from .common import Clauses, Format, Lang, app, print_blocks, print_json, reported

_BASES = ("printed", "corrected", "interpreted", "supplement", "replaced")


@app.command("list")
def list_clauses(
    search: Annotated[list[str] | None, typer.Argument(help="A clause, or words to look for.")] = None,
    basis: Annotated[str, typer.Option(metavar="|".join(_BASES), help="Only rules with this basis.")] = "",
    lang: Lang = "en",
    format: Format = "text",
    clauses: Clauses = None,
) -> None:
    """List or search the clauses."""
    with reported(lang, format) as (lang, as_json):
        found = catalogue.list_clauses(" ".join(search or ()), basis and one_of("--basis", basis, _BASES), clauses)
        if as_json:
            print_json([entry.to_dict(lang) for entry in found])
        else:
            print_blocks(reference.listing(found, lang, reasons=basis not in ("", "printed")), lang)


@app.command()
def show(
    clause: Annotated[
        list[str], typer.Argument(help='A clause as EN1999-1-2:4.2.2.4, an equation as "(B.4)", or a quantity.')
    ],
    lang: Lang = "en",
    format: Format = "text",
    clauses: Clauses = None,
) -> None:
    """Show a clause: its formula, symbols, tables and limits."""
    with reported(lang, format) as (lang, as_json):
        found = catalogue.show(" ".join(clause), clauses)
        if as_json:
            lines = (rule_lines(entry.rule, Notation(lang), entry.citation) if entry.rule else [] for entry in found)
            print_json(
                [
                    e.to_dict(lang) | {"working": [line.plain(lang) for line in own]}
                    for e, own in zip(found, lines, strict=True)
                ]
            )
        else:
            print_blocks((block for entry in found for block in reference.entry_blocks(entry, lang)), lang)


@app.command()
def lint(lang: Lang = "en", format: Format = "text", clauses: Clauses = None) -> None:
    """Check every rule: dimensions, references, wording, cycles, gaps, overlaps and examples."""
    with reported(lang, format) as (lang, as_json):
        found = run_lint(clauses)
        messages = [problem.text.pick(lang) for problem in found.problems]
        if as_json:
            print_json({"rules": found.rules, "examples": found.examples, "problems": messages})
        else:
            for message in messages:
                print(printable(message), file=sys.stderr)
            counts = {"rules": found.rules, "examples": found.examples, "n": len(messages)}
            print(
                say(
                    "{rules} rules, {examples} examples, {n} problems.",
                    "{rules} quy tắc, {examples} ví dụ, {n} lỗi.",
                    **counts,
                ).pick(lang)
            )
    raise typer.Exit(2 if messages else 0)
