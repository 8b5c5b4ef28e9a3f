"""What the commands share: their options, and how they print and fail."""

from __future__ import annotations

import sys
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from ..evaluate import Job, load_job
from ..files import write_whole
from ..problems import FireclauseError, InputError, printable, quoted, say
from ..report import json_text, one_of
from ..report.model import Block

app = typer.Typer(
    help="Structural fire design, clause by clause. Start with `fireclause example`.",
    epilog="Exit status: 0 passed, 1 a check failed, 2 bad input, 3 out of scope, 4 no convergence.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

JobPath = Annotated[Path, typer.Argument(metavar="JOB", help="A job, in TOML or JSON.")]
Sets = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a key of the job.")]
Clauses = Annotated[
    list[Path] | None, typer.Option("--clauses", metavar="DIR", help="A folder of your own clause files.")
]
Lang = Annotated[str, typer.Option("--lang", metavar="en|vi", help="The language of reports and messages.")]
Format = Annotated[str, typer.Option("--format", metavar="text|json", help="With json, print only JSON.")]
Outputs = Annotated[
    list[Path] | None, typer.Option("--output", "-o", metavar="FILE", help="A file to write, by its suffix.")
]


@contextmanager
def reported(lang: str, format: str = "text", about: Path | None = None) -> Iterator[tuple[str, bool]]:
    """Gives the language and whether to print JSON. An error goes to standard error, with its exit status."""
    try:
        yield one_of("--lang", lang, ("en", "vi")), one_of("--format", format, ("text", "json")) == "json"
    except FireclauseError as error:
        lines = error.message(lang.lower()).split("\n")
        text = "\n  ".join([f"{about.name}:", *lines]) if about else "\n".join(lines)
        print(printable(text), file=sys.stderr)
        raise typer.Exit(error.status) from None


def changes(sets: list[str] | None) -> dict[str, Any]:
    """A value is text, unless it is a TOML list, table or quoted string. No value removes the key."""
    found: dict[str, Any] = {}
    for item in sets or ():
        key, equals, value = (part.strip() for part in item.partition("="))
        try:
            if not equals:
                raise ValueError
            found[key] = tomllib.loads(f"v = {value}")["v"] if value.startswith(("[", "{", '"', "'")) else value or None
        except (ValueError, RecursionError):
            text = say(
                '--set {item} cannot be read. Write it as --set "protection.d_p=30 mm".',
                'Không đọc được --set {item}. Hãy viết như --set "protection.d_p=30 mm".',
                item=quoted(item),
            )
            raise InputError(text, key) from None
    return found


def job_from(path: Path, sets: list[str] | None, clauses: list[Path] | None) -> Job:
    return load_job(path, changes(sets), clauses)


def spare(outputs: Iterable[Path], *inputs: Path) -> None:
    for output in outputs:
        if output.resolve() in [path.resolve() for path in inputs]:
            text = say(
                "{path} is an input, and would be overwritten. Choose another name.",
                "{path} là tệp đầu vào và sẽ bị ghi đè. Hãy chọn tên khác.",
                path=output,
            )
            raise InputError(text, "-o")


def write_new(path: Path, text: str) -> None:
    """A job to start from never takes the place of one that somebody has filled in."""
    if path.exists():
        raise InputError(
            say("{p} already exists. Choose another name.", "{p} đã tồn tại. Hãy chọn tên khác.", p=path), "-o"
        )
    write_whole(path, text)


def print_json(data: Any) -> None:
    sys.stdout.write(json_text(data))


def print_blocks(blocks: Iterable[Block], lang: str) -> None:
    from ..report import terminal

    terminal.print_blocks(blocks, lang, terminal.console_for())
