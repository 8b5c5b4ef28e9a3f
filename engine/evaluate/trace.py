"""A derivation as JSON that holds all it takes to replay it."""

from __future__ import annotations

import hashlib
import json
import math
from typing import TYPE_CHECKING, Any

from ..formula.notation import Notation
from ..registry import Quantity, Rule
from ..units import unit
from ..values import Series
from ..version import VERSION
from .explain import lines
from .steps import Step

if TYPE_CHECKING:
    from .derivation import Derivation

FORMAT = 1


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def outward(value: Any, declared: Quantity) -> Any:
    """Any inner value as JSON, with numbers in their declared units."""
    if isinstance(value, float):
        return unit(declared.unit).outward(float(value)) if math.isfinite(value) else None
    if isinstance(value, list):
        return [outward(item, declared.item or declared) for item in value]
    if isinstance(value, dict) and declared.fields:
        return {name: outward(value.get(name), field) for name, field in declared.fields.items()}
    if isinstance(value, Series):
        return {
            "points": len(value.x),
            "highest": outward(float(value.y.max()), declared),
            "mean": outward(float(value.y.mean()), declared),
            "end": float(value.x[-1]),
        }
    return str(value) if isinstance(value, str) else value if isinstance(value, bool) else None


def measured(step: Step) -> dict[str, Any]:
    value = step.magnitude
    found = {"value": value if isinstance(value, float) else outward(value, step.declared), "unit": step.unit}
    if step.state:
        found["state"] = step.state
    if step.bound is not None:
        found["bound"] = step.bound
    return found


def _input(value: Any, declared: Quantity) -> dict[str, Any]:
    return {"value": outward(value, declared), "unit": declared.unit}


def rule_key(rule: Rule) -> str:
    """A name that stays the same when the rule's formula is amended."""
    subject = rule.gives or rule.guards[0]
    twins = [
        r
        for r in rule.source.registry.rules
        if (r.gives or r.guards[0]) == subject and r.citation.id == rule.citation.id
    ]
    return f"{rule.citation.id} {subject}" + (f" #{twins.index(rule) + 1}" if twins[0] is not rule else "")


def _step(derivation: Derivation, step: Step, lang: str) -> dict[str, Any]:
    registry, place = derivation.job.registry, derivation.layout.place
    found = {
        "number": step.number,
        "quantity": step.quantity,
        "clause": step.clause,
        "equation": ", ".join(step.citation.equations) or None if step.citation else None,
        **measured(step),
        "origin": step.origin,
        "title": step.title.pick(lang),
    }
    if step.work.args and not step.guard:
        declared = registry.arguments(step.quantity)
        pairs = zip(declared.items(), step.work.args, strict=False)
        found["arguments"] = {key: {"value": outward(value, arg), "unit": arg.unit} for (key, arg), value in pairs}
    if step.work.mode:
        found["of"] = step.work.mode
    if step.rebound:
        found["where"] = {name: outward(value, registry.quantities[name]) for name, value in step.rebound.items()}
    if step.rule:
        found["basis"] = step.rule.spec.basis
        found["working"] = [line.plain(lang) for line in lines(step, Notation(lang))]
        found["uses"] = sorted({place[work].number for work in step.work.operands if work in place})
    return found


def hashes(derivation: Derivation) -> tuple[dict[str, str], dict[str, str]]:
    """The content hash of each rule used, and of each table."""
    rules = dict.fromkeys(step.rule for step in derivation.steps if step.rule)
    tables = {file: table.digest for rule in rules for file, table in rule.tables.items()}
    return {rule_key(rule): rule.digest for rule in rules}, tables


def fingerprint(derivation: Derivation) -> str:
    """The same for the same job, files, clauses and version, in any language and on any machine."""
    job = derivation.job
    return digest([VERSION, job.document(), job.reader.files, hashes(derivation)])[:16]


def trace_of(derivation: Derivation, lang: str = "en") -> dict[str, Any]:
    job, governing = derivation.job, derivation.governing
    rules, tables = hashes(derivation)
    trace: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "fingerprint": fingerprint(derivation),
        "lang": lang,
        "title": job.title,
        "annex": job.rulebook.annex,
        "verdict": derivation.verdict,
        "governing": governing and {"quantity": governing.quantity, "clause": governing.clause, **measured(governing)},
        "results": {text: measured(step) for text, step in derivation.results.items()},
        "problems": [{"clause": p.clause, "field": p.field, "message": p.text.pick(lang)} for p in derivation.problems],
        "warnings": [warning.pick(lang) for warning in derivation.warnings],
        "notes": [
            {"kind": note.kind, "message": note.text.pick(lang)}
            for note in derivation.notes("not_checked", "not_applicable", "assumed", "waived", "bound")
        ],
        "steps": [_step(derivation, step, lang) for step in derivation.steps],
        "inputs": {name: _input(value, job.registry.quantities[name]) for name, value in job.values.items()},
        "job": job.document(),
        "files": job.reader.files,
        "rules": rules,
        "tables": tables,
    }
    return trace | {"digests": digests(trace)}


def digests(trace: dict[str, Any]) -> dict[str, str]:
    """A short hash of each part, so that an edit can be named."""
    parts: dict[str, Any] = {}
    for key, value in trace.items():
        if key == "steps":
            parts |= {f"steps[{number}]": step for number, step in enumerate(value, 1)}
        elif key == "job":
            for topic, table in value.items():
                inner = table.items() if isinstance(table, dict) else ()
                parts |= {f"job.{topic}.{name}": typed for name, typed in inner} or {f"job.{topic}": table}
        elif key in ("results", "inputs", "files"):
            parts |= {f"{key}.{name}": item for name, item in value.items()}
        elif key != "digests":
            parts[key] = value
    return {name: digest(_numbers_alike(part))[:12] for name, part in parts.items()}


def _numbers_alike(value: Any) -> Any:
    """Some programs save 20.0 as 20, which is no edit."""
    if isinstance(value, dict):
        return {key: _numbers_alike(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_numbers_alike(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
