"""A JSON Schema of jobs, for editors that complete keys."""

from __future__ import annotations

from typing import Any

from ..evaluate.inputs import form_of, range_of
from ..evaluate.job import FORMAT, TITLE_BLOCK
from ..problems import NOTHING, join
from ..registry import Quantity, Registry, load
from ..registry.load import Folders

_TEXT = {"type": "string"}


def _table(properties: dict[str, Any], required: list[str] | None = None) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "required": required or [], "additionalProperties": False}


def _shape(declared: Quantity, lang: str) -> dict[str, Any]:
    if declared.type == "choice":
        # Other spellings are read too, so any text is allowed; the list is for completion.
        return {"anyOf": [{"enum": list(declared.choices)}, {"type": ["string", "number"]}]}
    if declared.type == "series":
        return {"anyOf": [_TEXT, _table({"file": _TEXT, "column": _TEXT}, ["file"]), {"type": "array"}]}
    if declared.item:
        return {"anyOf": [{"type": "array", "items": _shape(declared.item, lang)}, _TEXT]}
    if declared.fields:
        required = [name for name, field in declared.fields.items() if not field.optional and field.default is None]
        record = _table({name: _described(field, lang) for name, field in declared.fields.items()}, required)
        whole = {"type": "array", "items": record} if declared.type == "list" else record
        return {"anyOf": [whole, _TEXT]} if declared.shorthand else whole
    if declared.type == "flag":
        return {"type": ["boolean", "string"]}
    return _TEXT if declared.unit else {"type": ["number", "string"]}


def _described(declared: Quantity, lang: str) -> dict[str, Any]:
    hint = join([form_of(declared), range_of(declared) if declared.numeric else NOTHING], "; ")
    default = {} if declared.default is None else {"default": declared.default}
    return {"description": f"{declared.title.pick(lang)} ({hint.pick(lang)})", **_shape(declared, lang), **default}


def schema(clauses: Folders | Registry = None, lang: str = "en") -> dict[str, Any]:
    registry = load(clauses)
    topics: dict[str, dict[str, Any]] = {}
    for name, declared in registry.quantities.items():
        if declared.type not in ("check", "model"):
            topics.setdefault(declared.topic, {})[name.partition(".")[2]] = _described(declared, lang)
    settings = {
        "format": {"const": FORMAT},
        **dict.fromkeys(("title", *TITLE_BLOCK), _TEXT),
        "annex": {"enum": list(registry.annexes)},
        "decimal": {"enum": [".", ","]},
        "want": {"type": "array", "items": {"anyOf": [{"enum": list(registry.quantities)}, _TEXT]}},
        "waive": {"type": "array", "items": _table({"clause": _TEXT, "reason": _TEXT}, ["clause", "reason"])},
        "study": {"type": "object"},
        "expect": {"type": "object"},
    }
    whole = _table(settings | {topic: _table(keys) for topic, keys in topics.items()})
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": "fireclause job", **whole}
