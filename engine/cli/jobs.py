"""The commands that run a job, or print one to start from."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from .. import evaluate
from ..files import parse_document
from ..problems import printable
from ..query import catalogue
from ..report import compose, format_of, one_of, write_report
from ..report.model import Cell, Table
from .common import (
    Clauses,
    Format,
    JobPath,
    Lang,
    Outputs,
    Sets,
    app,
    job_from,
    print_blocks,
    print_json,
    reported,
    spare,
    write_new,
)

Detail = Annotated[str, typer.Option("--detail", metavar="full|summary", help="How much of the derivation to show.")]


def present(
    work_out: Callable[[], evaluate.Derivation], outputs: list[Path], lang: str, as_json: bool, detail: str
) -> int:
    """Print and write a derivation, having first refused any bad option. Gives the exit status."""
    detail = one_of("--detail", detail, ("full", "summary"))
    for output in outputs:
        format_of(output)
    derivation = work_out()
    for output in outputs:
        write_report(derivation, output, lang, detail)
    if as_json:
        print_json(derivation.to_dict(lang))
    else:
        from ..report import terminal

        terminal.show(compose(derivation, lang, detail, pictures=False), terminal.console_for())
    if as_json or not sys.stdout.isatty():
        for text in (*(problem.text for problem in derivation.problems), *derivation.warnings):
            print(printable(text.pick(lang)), file=sys.stderr)
    return derivation.status


@app.command()
def run(
    job: JobPath,
    sets: Sets = None,
    outputs: Outputs = None,
    lang: Lang = "en",
    format: Format = "text",
    detail: Detail = "full",
    clauses: Clauses = None,
) -> None:
    """Work a job out and print its derivation. -o writes .html, .docx, .pdf, .md, .tex or .json."""
    with reported(lang, format, job) as (lang, as_json):
        spare(outputs or (), job)
        status = present(lambda: evaluate.run(job_from(job, sets, clauses)), outputs or [], lang, as_json, detail)
    raise typer.Exit(status)


@app.command()
def example(
    name: Annotated[str, typer.Argument(help="Leave it out to list them.")] = "",
    outputs: Outputs = None,
    lang: Lang = "en",
    format: Format = "text",
) -> None:
    """List the shipped jobs, or print one to start from."""
    with reported(lang, format) as (lang, as_json):
        if not name:
            titles = {n: parse_document(catalogue.example(n), n).get("title", "") for n in catalogue.examples()}
            if as_json:
                print_json([{"name": n, "title": title} for n, title in titles.items()])
            else:
                print_blocks(
                    [Table([], [[Cell(n, "strong"), Cell(title)] for n, title in titles.items()], (1, 2))], lang
                )
            return
        text = catalogue.example(name)
        for output in outputs or ():
            write_new(output, text)
        if as_json:
            print_json(parse_document(text, name))
        elif not outputs:
            sys.stdout.write(text)
