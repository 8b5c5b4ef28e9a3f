"""The command line: thin commands over the public API."""

from __future__ import annotations

import io
import os
import sys
from typing import Annotated

import typer

from ..version import VERSION

from . import jobs  # isort: skip
from . import clauses, queries, studies
from .common import app

__all__ = ["app", "clauses", "jobs", "main", "queries", "studies"]
# Not one of the statuses that a calculation can end with.
INTERNAL_ERROR = 70


def _version(asked: bool) -> None:
    if asked:
        print(f"fireclause {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # On Windows a redirected stream would otherwise take a code page with no Greek or Vietnamese.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        app(prog_name="fireclause")
    except Exception as error:
        if os.environ.get("FIRECLAUSE_DEBUG"):
            raise
        print(f"fireclause failed, with no result: {error!r}. Set FIRECLAUSE_DEBUG=1 to see where.", file=sys.stderr)
        sys.exit(INTERNAL_ERROR)
