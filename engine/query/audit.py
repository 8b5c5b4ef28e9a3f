"""Checking a saved trace, and comparing two calculations."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from ..evaluate import Derivation, Job, JobLike, load_job, run
from ..evaluate.inputs import Reader
from ..evaluate.trace import FORMAT, digests, rule_key
from ..files import parse_document, read_text
from ..problems import FireclauseError, InputError, Words, quoted, say
from ..registry import Registry, load
from ..registry.load import Folders
from ..units import pretty

# Relative. Machines differ in the last digits, and a solver that stops at a tolerance may take another step.
TOLERANCE = 1e-6
SOLVER_TOLERANCE = 2e-3
TraceLike = Mapping[str, Any] | str | os.PathLike[str]


class _Trace(BaseModel):
    format: int
    verdict: str
    results: dict[str, dict[str, Any]]
    inputs: dict[str, dict[str, Any]]
    steps: list[dict[str, Any]]
    job: dict[str, Any]
    files: dict[str, str]
    rules: dict[str, str]
    tables: dict[str, str]
    digests: dict[str, str] = {}


@dataclass(frozen=True)
class Difference:
    """`kind` is edited, value, clause or replay in a verification; input, clause, result or step in a comparison."""

    kind: str
    name: str
    text: Words

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return {"kind": self.kind, "name": self.name, "message": self.text.pick(lang)}


def _document(source: TraceLike) -> Mapping[str, Any]:
    return source if isinstance(source, Mapping) else parse_document(read_text(Path(source)), Path(source).name)


def _checked(trace: Mapping[str, Any]) -> dict[str, Any]:
    try:
        shaped = _Trace.model_validate(trace, strict=True)
    except ValidationError as error:
        text = say(
            "This is not a whole trace: {key} is missing or damaged. Save one with `fireclause run JOB -o trace.json`.",
            "Đây không phải bản ghi đầy đủ: {key} bị thiếu hoặc hỏng. Hãy lưu bằng `fireclause run JOB -o trace.json`.",
            key=quoted(".".join(map(str, error.errors()[0]["loc"]))),
        )
        raise InputError(text, "trace") from None
    if shaped.format != FORMAT:
        raise InputError(
            say(
                "The trace has format {n}. Install a newer fireclause.",
                "Bản ghi có định dạng {n}. Hãy cài fireclause mới hơn.",
                n=shaped.format,
            )
        )
    return dict(trace)


def _alike(a: Any, b: Any, tolerance: float) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_alike(a[key], b[key], tolerance) for key in a)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(_alike(x, y, tolerance) for x, y in zip(a, b, strict=True))
    if {type(a), type(b)} <= {int, float}:
        return max(abs(a), abs(b)) < 1e300 and math.isclose(a, b, rel_tol=tolerance, abs_tol=1e-9)
    return bool(a == b)


def _measure(entry: Mapping[str, Any] | None) -> dict[str, Any] | None:
    return entry and {key: entry.get(key) for key in ("value", "unit", "state", "bound")}  # type: ignore[return-value]


def _shown(entry: Any) -> str:
    if not isinstance(entry, dict):
        return "—" if entry is None else str(entry)
    value = entry.get("bound") if entry.get("state") else entry.get("value")
    number = "" if value is None else f"{value:.7g}" if isinstance(value, float) else quoted(value).strip('"')
    return " ".join(
        filter(None, [str(entry.get("state") or ""), number, pretty(str(entry.get("unit") or "")) if number else ""])
    )


def _differs(kind: str, name: str, a: Any, b: Any) -> Difference:
    return Difference(kind, name, say("{name}: {a} → {b}", "{name}: {a} → {b}", name=name, a=_shown(a), b=_shown(b)))


def _by_name(kind: str, a: Mapping[str, Any], b: Mapping[str, Any], tolerance: float) -> Iterator[Difference]:
    for name in dict.fromkeys([*a, *b]):
        if not _alike(_measure(a.get(name)), _measure(b.get(name)), tolerance):
            yield _differs(kind, name, a.get(name), b.get(name))


def _keyed(steps: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Steps by quantity; one that stands several times is numbered in order."""
    found: dict[str, dict[str, Any]] = {}
    counts: dict[str, int] = {}
    for step in steps:
        guard = step.get("origin") in ("limit", "provision")
        name = f"{step.get('clause')} ({step.get('quantity')})" if guard else str(step.get("quantity"))
        counts[name] = counts.get(name, 0) + 1
        found[name if counts[name] == 1 else f"{name} #{counts[name]}"] = step
    return found


@dataclass(frozen=True)
class Verification:
    differences: list[Difference]
    tolerance: float

    @property
    def ok(self) -> bool:
        return not self.differences

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return {"ok": self.ok, "tolerance": self.tolerance, "differences": [d.to_dict(lang) for d in self.differences]}


def _edits(trace: dict[str, Any]) -> Iterator[Difference]:
    saved, found = trace.get("digests", {}), digests(trace)
    names = {f"steps[{n}]": f"steps[{n}] ({step.get('quantity')})" for n, step in enumerate(trace["steps"], 1)}
    for part in dict.fromkeys([*found, *saved]):
        if saved.get(part) != found.get(part):
            name = names.get(part, part)
            yield Difference(
                "edited",
                name,
                say("{name} was edited after the trace was saved.", "{name} đã bị sửa sau khi lưu bản ghi.", name=name),
            )


def _amendments(trace: dict[str, Any], registry: Registry) -> Iterator[Difference]:
    subjects = {key.split(" ")[1] for key in trace["rules"] if " " in key}
    rules = {rule_key(rule): rule for rule in registry.rules if (rule.gives or rule.guards[0]) in subjects}
    tables = {file: table.digest for key in trace["rules"] if key in rules for file, table in rules[key].tables.items()}
    for saved, now in ((trace["rules"], {key: rule.digest for key, rule in rules.items()}), (trace["tables"], tables)):
        for name, digest in saved.items():
            if now.get(name) != digest:
                text = say(
                    "{name} has changed since, or is not loaded.", "{name} đã thay đổi, hoặc chưa được nạp.", name=name
                )
                yield Difference("clause", name, text)


def verify(trace: TraceLike, clauses: Folders | Registry = None) -> Verification:
    """Find edits by their digests and amended clauses by their hashes, then replay the job. No other file is read."""
    saved, registry = _checked(_document(trace)), load(clauses)
    found, tolerance = [*_edits(saved), *_amendments(saved, registry)], TOLERANCE
    try:
        derivation = run(Job(saved["job"], registry, Reader(files=saved["files"])))
    except FireclauseError as error:
        found += [Difference("replay", problem.field, problem.text) for problem in error.problems]
    else:
        tolerance = (
            SOLVER_TOLERANCE
            if any(step.rule and step.rule.kind == "solver" for step in derivation.steps)
            else TOLERANCE
        )
        fresh = json.loads(json.dumps(derivation.to_dict()))
        found += [
            _differs("value", key, saved.get(key), fresh[key])
            for key in ("verdict", "annex")
            if saved.get(key) != fresh[key]
        ]
        for key in ("inputs", "results"):
            found += _by_name("value", saved[key], fresh[key], tolerance)
        before, after = _keyed(saved["steps"]), _keyed(fresh["steps"])
        found += _by_name("value", before, after, tolerance)
        cited = ((name, step.get("clause"), after[name]["clause"]) for name, step in before.items() if name in after)
        found += [_differs("clause", name, old, new) for name, old, new in cited if old != new]
    return Verification(list(dict.fromkeys(found)), tolerance)


@dataclass(frozen=True)
class Comparison:
    """`first` is the earliest step, other than an input, at which the two part."""

    labels: tuple[str, str]
    inputs: list[Difference]
    clauses: list[Difference]
    results: list[Difference]
    first: Difference | None

    @property
    def same(self) -> bool:
        return not (self.inputs or self.clauses or self.results or self.first)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        lists = {key: [d.to_dict(lang) for d in getattr(self, key)] for key in ("inputs", "clauses", "results")}
        return {
            "same": self.same,
            "a": self.labels[0],
            "b": self.labels[1],
            **lists,
            "first": self.first and self.first.to_dict(lang),
        }


def _traced(source: JobLike | Derivation, set: dict[str, Any] | None, clauses: Folders | Registry) -> dict[str, Any]:
    if isinstance(source, Derivation):
        source = source.job
    if not isinstance(source, Job) and "steps" in (document := _document(source)):
        saved = _checked(document)
        if not set:
            return saved
        source = Job(saved["job"], load(clauses), Reader(files=saved["files"]))
    return run(load_job(source, set, clauses)).to_dict()


def diff(
    a: JobLike | Derivation,
    b: JobLike | Derivation | None = None,
    set: dict[str, Any] | None = None,
    clauses: Folders | Registry = None,
) -> Comparison:
    """Compare two jobs or traces. With one, compare it with itself as changed by `set`, or else under VN and EN."""
    if b is None and not set:
        labels, sides = ("VN", "EN"), [(a, {"annex": "VN"}), (a, {"annex": "EN"})]
    else:
        sides = [(a, {}), (a if b is None else b, set or {})]
        first, second = (
            Path(s).name if isinstance(s, str | os.PathLike) else name for (s, _), name in zip(sides, "AB", strict=True)
        )
        labels = first, second + " --set" * bool(set)
    left, right = (_traced(source, changes, clauses) for source, changes in sides)
    inputs = list(_by_name("input", left["inputs"], right["inputs"], 1e-12))
    inputs += [
        _differs("input", key, left["job"].get(key), right["job"].get(key))
        for key in ("waive",)
        if left["job"].get(key) != right["job"].get(key)
    ]
    inputs += [_differs("input", "annex", left.get("annex"), right.get("annex"))] * (
        left.get("annex") != right.get("annex")
    )
    used = [
        dict.fromkeys(str(step["clause"]) for step in side["steps"] if step.get("clause")) for side in (left, right)
    ]
    changed = [
        Difference(
            "clause",
            clause,
            say("{clause}: only in {label}", "{clause}: chỉ có trong {label}", clause=clause, label=labels[side]),
        )
        for side in (0, 1)
        for clause in used[side]
        if clause not in used[1 - side]
    ]
    changed += [
        Difference("clause", name, say("{name}: amended", "{name}: đã sửa đổi", name=name))
        for key in ("rules", "tables")
        for name, digest in left[key].items()
        if right[key].get(name, digest) != digest
    ]
    results = [_differs("result", "verdict", left["verdict"], right["verdict"])] * (left["verdict"] != right["verdict"])
    results += _by_name("result", left["results"], right["results"], 1e-9)
    worked = [_keyed([step for step in side["steps"] if step.get("origin") == "rule"]) for side in (left, right)]
    shared = ({name: step for name, step in worked[side].items() if name in worked[1 - side]} for side in (0, 1))
    parted = next(_by_name("step", *shared, 1e-9), None) or next(_by_name("step", *worked, 1e-9), None)  # type: ignore[call-arg,arg-type]
    if parted:
        places = dict.fromkeys(str(side[parted.name].get("clause")) for side in worked if parted.name in side)
        parted = Difference(
            "step", parted.name, say("{text} ({at})", "{text} ({at})", text=parted.text, at=" → ".join(places))
        )
    return Comparison(labels, inputs, changed, results, parted)
