"""The commands that ask about a job or a clause."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from ..files import write_whole
from ..query import audit, governing, inverse, json_schema, needed, reach
from ..report import answers, diagram, json_text, one_of
from ..report.model import Block, Paragraph
from .common import (
    Clauses,
    Format,
    JobPath,
    Lang,
    Outputs,
    Sets,
    app,
    changes,
    print_blocks,
    print_json,
    reported,
    spare,
    write_new,
)

MaybeJob = Annotated[Path | None, typer.Argument(metavar="[JOB]", help="A job, to follow only its branches.")]
MaybeQuantity = Annotated[str | None, typer.Argument(metavar="[QUANTITY]", help="As it would stand in `want`.")]


def _answer(found: Any, blocks: Callable[[Any, str], Iterable[Block]], lang: str, as_json: bool) -> None:
    if as_json:
        print_json(found.to_dict(lang))
    else:
        print_blocks(blocks(found, lang), lang)


@app.command()
def why(
    job: JobPath,
    quantity: MaybeQuantity = None,
    depth: Annotated[int, typer.Option(min=0, help="Open the tree of what it rests on, so many levels.")] = 0,
    slow: Annotated[bool, typer.Option("--slow", help="Vary inputs through slow solvers too.")] = False,
    unused: Annotated[bool, typer.Option("--unused", help="Also list the clauses that another job could use.")] = False,
    sets: Sets = None,
    lang: Lang = "en",
    format: Format = "text",
    clauses: Clauses = None,
) -> None:
    """Say what governs a result: its check, inputs, decisions and clauses."""
    with reported(lang, format, job) as (lang, as_json):
        found = governing.why(job, quantity, changes(sets), clauses, slow)
        if as_json:
            print_json(found.to_dict(lang, unused))
        else:
            print_blocks(answers.why_blocks(found, lang, depth, unused), lang)
    raise typer.Exit(found.derivation.status)


@app.command()
def needs(
    quantity: str,
    job: MaybeJob = None,
    template: Annotated[
        bool, typer.Option("--template", help="Print a commented job to fill in, or write it with -o.")
    ] = False,
    outputs: Outputs = None,
    sets: Sets = None,
    lang: Lang = "en",
    format: Format = "text",
    clauses: Clauses = None,
) -> None:
    """List the inputs that a quantity still needs."""
    with reported(lang, format, job) as (lang, as_json):
        found = needed.needs(quantity, job, changes(sets), clauses)
        for output in outputs or ():
            write_new(output, found.template(lang))
        if template and not outputs and not as_json:
            sys.stdout.write(found.template(lang))
        elif template and as_json:
            print_json(found.to_dict(lang) | {"template": found.template(lang)})
        else:
            _answer(found, answers.needs_blocks, lang, as_json)


@app.command()
def uses(
    clause: str,
    job: MaybeJob = None,
    sets: Sets = None,
    lang: Lang = "en",
    format: Format = "text",
    clauses: Clauses = None,
) -> None:
    """List all that a clause or a national parameter feeds."""
    with reported(lang, format, job) as (lang, as_json):
        _answer(reach.uses(clause, job, changes(sets), clauses), answers.uses_blocks, lang, as_json)


@app.command()
def graph(
    subject: Annotated[str, typer.Argument(metavar="JOB|QUANTITY")],
    quantity: MaybeQuantity = None,
    outputs: Outputs = None,
    sets: Sets = None,
    lang: Lang = "en",
    format: Annotated[
        str, typer.Option(metavar="|".join(diagram.KINDS), help="What to print. DOT unless -o is given.")
    ] = "",
    clauses: Clauses = None,
) -> None:
    """Draw the dependency graph of a job or a quantity. -o writes .svg, .dot, .graphml or .json."""
    job = Path(subject) if quantity or subject.lower().endswith((".toml", ".json")) or Path(subject).is_file() else None
    with reported(lang, about=job) as (lang, _):
        kind = one_of("--format", format or "dot", diagram.KINDS)
        spare(outputs or (), *filter(None, [job]))
        found = reach.graph(job, quantity if job else subject, changes(sets), clauses, lang)
        for output in outputs or ():
            diagram.write_graph(found, output)
        if format or not outputs:
            sys.stdout.write(diagram.graph_text(found, kind))


@app.command()
def solve(
    job: JobPath,
    key: Annotated[str, typer.Option("--for", metavar="KEY", help="The input to solve for.")],
    target: Annotated[
        str | None, typer.Option(metavar="QUANTITY=VALUE", help="Meet this in place of the checks; also <= or >=.")
    ] = None,
    sets: Sets = None,
    lang: Lang = "en",
    format: Format = "text",
    clauses: Clauses = None,
) -> None:
    """Find the value of an input at which the job just passes."""
    with reported(lang, format, job) as (lang, as_json):
        found = inverse.solve(job, key, target, changes(sets), clauses)
        _answer(found, lambda found, lang: [Paragraph(found.text.pick(lang), "none")], lang, as_json)
    raise typer.Exit(found.status)


@app.command()
def verify(trace: Path, lang: Lang = "en", format: Format = "text", clauses: Clauses = None) -> None:
    """Check a saved JSON trace for edits and amended clauses, and replay it."""
    with reported(lang, format, trace) as (lang, as_json):
        found = audit.verify(trace, clauses)
        _answer(found, answers.verify_blocks, lang, as_json)
    raise typer.Exit(0 if found.ok else 1)


@app.command()
def diff(
    a: Path,
    b: Annotated[Path | None, typer.Argument(help="Leave it out to compare A under VN and EN, or with --set.")] = None,
    sets: Sets = None,
    lang: Lang = "en",
    format: Format = "text",
    clauses: Clauses = None,
) -> None:
    """Compare two jobs or traces. --set changes the second."""
    with reported(lang, format) as (lang, as_json):
        _answer(audit.diff(a, b, changes(sets), clauses), answers.diff_blocks, lang, as_json)


@app.command()
def schema(outputs: Outputs = None, lang: Lang = "en", format: Format = "json", clauses: Clauses = None) -> None:
    """Print a JSON Schema of jobs, so that editors complete keys."""
    with reported(lang, format) as (lang, _):
        text = json_text(json_schema.schema(clauses, lang))
        for output in outputs or ():
            write_whole(output, text)
        if not outputs:
            sys.stdout.write(text)
