"""Reports of a derivation, in English or Vietnamese."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from ..evaluate import Derivation
from ..files import write_whole
from ..problems import InputError, quoted, say
from .compose import compose
from .model import Document

FORMATS = ("html", "json", "md", "tex", "docx", "pdf", "txt")


def one_of(name: str, value: str, options: tuple[str, ...]) -> str:
    if value.lower() not in options:
        text = say(
            "{n} is {v}. Use one of {o}.",
            "{n} là {v}. Hãy dùng một trong {o}.",
            n=name,
            v=quoted(value),
            o=", ".join(options),
        )
        raise InputError(text, name)
    return value.lower()


def format_of(path: str | os.PathLike[str], options: tuple[str, ...] = FORMATS) -> str:
    return one_of(f"{Path(path).name}: suffix", Path(path).suffix.lstrip("."), options)


def json_text(data: Any) -> str:
    return json.dumps(data, ensure_ascii=False, indent=1, allow_nan=False).encode(errors="replace").decode() + "\n"


def rendered(document: Document, kind: str, stem: str = "report") -> tuple[str | bytes, dict[str, bytes]]:
    """A document in one format, with the files that go beside it. Each format is imported only when asked for."""
    if kind in ("html", "fragment"):
        from .html import page

        return page(document, kind == "html"), {}
    if kind in ("md", "tex"):
        from .markup import images, latex, markdown

        files = images(document, stem)
        return (markdown if kind == "md" else latex)(document, list(files)), files
    if kind in ("docx", "pdf"):
        from .office import pdf, word

        return (word if kind == "docx" else pdf)(document), {}
    from .terminal import text

    return text(document), {}


def _report(
    derivation: Derivation, kind: str, lang: str, detail: str, stem: str
) -> tuple[str | bytes, dict[str, bytes]]:
    lang, detail = one_of("lang", lang, ("en", "vi")), one_of("detail", detail, ("full", "summary"))
    if kind == "json":
        return json_text(derivation.to_dict(lang)), {}
    return rendered(compose(derivation, lang, detail, kind != "txt"), kind, stem)


def render(derivation: Derivation, format: str = "html", lang: str = "en", detail: str = "full") -> str | bytes:
    """The report as text, or as bytes for Word and PDF."""
    return _report(derivation, one_of("format", format, (*FORMATS, "fragment")), lang, detail, "report")[0]


def save(path: Path, content: str | bytes, beside: dict[str, bytes]) -> None:
    for name, image in beside.items():
        write_whole(path.with_name(name), image)
    write_whole(path, content)


def write_report(derivation: Derivation, path: str | os.PathLike[str], lang: str = "en", detail: str = "full") -> None:
    """Write the report, whole or not at all, in the format that the file's suffix names."""
    save(Path(path), *_report(derivation, format_of(path), lang, detail, Path(path).stem))
