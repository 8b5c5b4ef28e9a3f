"""Reading files as people save them, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import csv
import io
import json
import os
import re
import sys
import tomllib
import unicodedata
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import bounds
from .problems import InputError, Words, say

# In Windows-1258 these are ă đ ơ ư, or a tone mark after its vowel; Windows-1252 text rarely has them so.
_VIETNAMESE = re.compile(
    rb"[\xc3\xe3\xd0\xf0\xd5\xf5\xdd\xfd]|[aeiouyAEIOUY\xe2\xea\xf4\xc2\xca\xd4][\xcc\xd2\xde\xec\xf2]"
)


def shipped(folder: str) -> Path:
    """`clauses` or `data`: inside the installed package, or beside `engine` in a checkout."""
    here = Path(__file__).resolve().parent
    return here / folder if (here / folder).is_dir() else here.parent / folder


def cache_folder() -> Path:
    chosen = os.environ.get("FIRECLAUSE_CACHE")
    if chosen:
        return Path(chosen)
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return (Path(base) if base else Path.home() / ".cache") / "fireclause"


def read_bytes(path: Path, most: int = bounds.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            say(
                "{path} cannot be read ({why}). Check its name and folder.",
                "Không đọc được {path} ({why}). Hãy kiểm tra tên tệp và thư mục.",
                path=path,
                why=getattr(error, "strerror", None) or error,
            )
        ) from None
    if len(data) > most:
        raise InputError(
            say(
                "{path} is larger than the limit of {mb} MB. Split or shorten it.",
                "{path} lớn hơn giới hạn {mb} MB. Hãy chia nhỏ hoặc rút ngắn tệp.",
                path=path,
                mb=most / 1e6,
            )
        )
    return data


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:400]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1258" if _VIETNAMESE.search(data) else "cp1252"
    return "utf-8"


def read_text(path: Path, most: int = bounds.FILE_BYTES) -> str:
    """UTF-8, UTF-16 or a Windows code page, as composed Unicode with plain line ends."""
    data = read_bytes(path, most)
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(
            say(
                "{path} is not a text file. Save it as UTF-8 text.",
                "{path} không phải tệp văn bản. Hãy lưu lại dưới dạng văn bản UTF-8.",
                path=path,
            )
        )
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return unicodedata.normalize("NFC", text)


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key} stands twice")
        found[key] = value
    return found


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Word swaps in curly quotes and no-break spaces, which TOML does not know.
        return tomllib.loads(text.translate(str.maketrans("“”‘’\u00a0", "\"\"'' ")))


def parse_document(text: str, name: str) -> dict[str, Any]:
    """A TOML or JSON document as a dictionary."""
    try:
        is_json = text.lstrip().startswith("{") or name.lower().endswith(".json")
        data = json.loads(text, object_pairs_hook=_no_repeats) if is_json else _toml(text)
        if not isinstance(data, dict):
            raise ValueError("expected a table of keys")
    except RecursionError:
        raise InputError(too_deep(name)) from None
    except ValueError as error:
        place = re.search(r"line (\d+)", str(error))
        lines = text.split("\n")
        line = lines[int(place[1]) - 1].strip()[:100] if place and int(place[1]) <= len(lines) else ""
        raise InputError(
            say(
                '{name} cannot be read: {why}. {line}\nWrite each value with its unit in quotes, as d_p = "25 mm".',
                'Không đọc được {name}: {why}. {line}\nHãy viết giá trị kèm đơn vị trong dấu nháy, như d_p = "25 mm".',
                name=name,
                why=str(error)[:200],
                line=line,
            )
        ) from None
    return data


def too_deep(name: str) -> Words:
    return say(
        "{name} nests lists or tables deeper than the limit of {most}. Flatten it.",
        "{name} lồng danh sách hoặc bảng sâu hơn giới hạn {most} cấp. Hãy giảm số cấp.",
        name=name,
        most=bounds.NESTING,
    )


def separator_of(text: str) -> str:
    stated = re.match(r"sep=(.)\n", text)
    lines = [line for line in re.sub(r'"[^"]*"', "", text[:50_000]).split("\n") if line.strip()][:50]
    # Commas come last, because they also stand inside the numbers of a file split by the others.
    found = (mark for mark in "\t;|" if sum(mark in line for line in lines) * 2 > len(lines))
    return stated[1] if stated else next(found, ",")


def csv_rows(text: str, name: str) -> list[tuple[int, list[str]]]:
    """The rows that hold anything, trimmed, each with its line number."""
    reader = csv.reader(io.StringIO(text), delimiter=separator_of(text), skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(
            say(
                "{name}, line {line}: {why}. Save it again as CSV.",
                "{name}, dòng {line}: {why}. Hãy lưu lại dưới dạng CSV.",
                name=name,
                line=reader.line_num,
                why=error,
            )
        ) from None
    return [(line, row) for line, row in rows[text.startswith("sep=") :] if any(row)]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` only once it has been written in full."""
    scratch = path.parent / f".{uuid.uuid4().hex[:12]}{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            say(
                "{path} cannot be written ({why}). Close it if it is open, or choose another name.",
                "Không ghi được {path} ({why}). Hãy đóng tệp nếu đang mở, hoặc chọn tên khác.",
                path=path,
                why=error.strerror or error,
            )
        ) from None


def write_whole(path: Path, content: str | bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
