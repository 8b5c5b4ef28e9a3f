"""The commands that work one job out many times."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from ..problems import printable
from ..report import format_of
from ..report.batches import BATCH_FORMATS, summary, write_batch, write_reports
from ..report.studies import STUDY_FORMATS, study_document, write_study
from ..study import members, sampling
from ..study.chunks import Options
from .common import (
    Clauses,
    Format,
    JobPath,
    Lang,
    Outputs,
    Sets,
    app,
    changes,
    job_from,
    print_blocks,
    print_json,
    reported,
    spare,
)
from .jobs import Detail, present

Workers = Annotated[int | None, typer.Option(metavar="N", help="How many cores to use. All, if left out.")]
Chunk = Annotated[int | None, typer.Option(metavar="N", help="Rows or samples in each piece of work.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")]
_SHOWN = 20


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@app.command()
def batch(
    job: JobPath,
    schedule: Annotated[Path, typer.Argument(metavar="SCHEDULE", help="A row for each member, in CSV or XLSX.")],
    outputs: Outputs = None,
    reports: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write each member's report, and an index.")
    ] = None,
    sets: Sets = None,
    lang: Lang = "en",
    format: Format = "text",
    clauses: Clauses = None,
    workers: Workers = None,
    chunk: Chunk = None,
    scheduler: Scheduler = None,
) -> None:
    """Check every member of a schedule. -o writes .xlsx, .csv or .json."""
    with reported(lang, format) as (lang, as_json):
        spare(outputs or (), job, schedule)
        for output in outputs or ():
            format_of(output, BATCH_FORMATS)
        with _progress() as progress:
            found = members.batch(job, schedule, changes(sets), clauses, Options(workers, chunk, scheduler, progress))
            for output in outputs or ():
                write_batch(found, output, lang)
            if reports:
                write_reports(found, reports, lang, progress)
        if as_json:
            print_json(found.to_dict(lang))
            for warning in found.warnings:
                print(printable(warning.pick(lang)), file=sys.stderr)
        else:
            print_blocks(summary(found, lang, _SHOWN if outputs else None), lang)
    raise typer.Exit(found.status)


@app.command()
def study(
    job: JobPath,
    outputs: Outputs = None,
    replay: Annotated[
        int | None, typer.Option(metavar="N", help="Give the derivation of sample N, counted from 1.")
    ] = None,
    sets: Sets = None,
    lang: Lang = "en",
    format: Format = "text",
    detail: Detail = "full",
    clauses: Clauses = None,
    workers: Workers = None,
    chunk: Chunk = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a job's [study] table. -o writes a report, or the samples as .xlsx or .csv."""
    with reported(lang, format, job) as (lang, as_json):
        spare(outputs or (), job)
        loaded = job_from(job, sets, clauses)
        if replay is not None:
            raise typer.Exit(present(lambda: sampling.replay(loaded, replay), outputs or [], lang, as_json, detail))
        for output in outputs or ():
            format_of(output, STUDY_FORMATS)
        with _progress() as progress:
            found = sampling.study(loaded, options=Options(workers, chunk, scheduler, progress))
        for output in outputs or ():
            write_study(found, output, lang)
        if as_json:
            print_json(found.to_dict(lang))
        else:
            print_blocks(study_document(found, lang, pictures=False).blocks, lang)
    raise typer.Exit(found.status)
