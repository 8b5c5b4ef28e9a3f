"""Checking every member of a schedule. Rows that differ only in numbers are worked out together, as arrays."""

from __future__ import annotations

import json
import math
import os
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ..evaluate import Derivation, Job, JobLike, Samples, load_job
from ..evaluate.derivation import unused_warnings
from ..evaluate.job import TITLE_BLOCK
from ..evaluate.knobs import knob
from ..problems import NOTHING, SEVERITY, FireclauseError, InputError, Words, join, say, worst_status
from ..registry import Registry
from ..registry.load import Folders
from ..units import unit
from .chunks import WORTH_COMPILING, Options, Parcel, Result, run_chunks, solver_reads
from .schedule import Row, read_schedule

VERDICTS = {0: "pass", 1: "fail", 2: "error", 3: "out_of_scope", 4: "no_convergence"}
_CHUNK, _SOLVER_CHUNK = 2500, 4
# Fewer rows than this are done one by one sooner than numba starts.
_TOGETHER = 30
_BLANK = Words(
    "The row gives no value, so this is the job as it stands.",
    "Hàng không có giá trị nào, nên đây là kết quả của bài toán gốc.",
)
_PROSE = ("title", *TITLE_BLOCK)


@dataclass
class Member:
    """One row's outcome. Each result is its value, its unit, and a state such as `more_than` or an empty text."""

    row: Row
    status: int = 2
    verdict: str = "error"
    utilisation: float | None = None
    governing_clause: str = ""
    message: Words = NOTHING
    results: dict[str, tuple[Any, str, str]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.row.name


@dataclass
class Batch:
    members: list[Member]
    carried: list[str]
    warnings: list[Words]
    bases: dict[str, Job]

    @property
    def status(self) -> int:
        return worst_status(member.status for member in self.members)

    @property
    def worst_first(self) -> list[Member]:
        return sorted(self.members, key=lambda m: (-SEVERITY.index(m.status), -(m.utilisation or 0)))

    def job_of(self, member: Member) -> Job:
        """The job of one row, to run for its full derivation."""
        return self.bases[member.row.job].changed({"member": member.name} | member.row.changes)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        def finite(value: Any) -> Any:
            return None if isinstance(value, float) and not math.isfinite(value) else value

        def result(value: Any, written: str, state: str) -> dict[str, Any]:
            bound = {"bound": finite(value)} if state == "more_than" else {}
            return (
                {"value": None, "unit": written, "state": state} | bound if state else {"value": value, "unit": written}
            )

        members = [
            {"name": m.name, "line": m.row.line, "verdict": m.verdict, "utilisation": finite(m.utilisation)}
            | {"governing_clause": m.governing_clause, "message": m.message.pick(lang)}
            | {"results": {text: result(*found) for text, found in m.results.items()}}
            for m in self.members
        ]
        return {"format": 1, "members": members, "warnings": [warning.pick(lang) for warning in self.warnings]}


def waiver_warnings(job: Job) -> list[Words]:
    clauses = ", ".join(sorted({rule.citation.id for rule in job.waivers}))
    return [say("The job waives {clauses}.", "Bài toán miễn trừ {clauses}.", clauses=clauses)] if clauses else []


def _alone(base: Job, changes: dict[str, Any]) -> list[Any]:
    """The fields of a `Member` after its row."""
    try:
        found = Derivation(base.changed(changes)).raise_errors()
    except FireclauseError as error:
        return [error.status, VERDICTS[error.status], None, "", join(p.text for p in error.problems), {}]
    results = {}
    for text, step in found.results.items():
        value, written = step.work.value, step.declared.unit
        if step.declared.numeric and isinstance(value, float):
            value = value / unit(written).factor
        plain = step.state in (None, "more_than", "infinite") and isinstance(value, float | str | bool)
        results[text] = (value if plain else None, written, step.state or "")
    governing = found.governing
    clause = governing.clause if governing else next((problem.clause for problem in found.problems), "")
    notes = [problem.text for problem in found.problems] + unused_warnings(n for n in found.unused if n in changes)
    utilisation = float(governing.work.value) if governing else None
    return [found.status, found.verdict, utilisation, clause or "", join(notes + waiver_warnings(found.job)), results]


def _states(column: Any, count: int) -> list[str]:
    found = np.full(count, "", object)
    if column.numbers.dtype != object:
        found[np.isinf(column.numbers)] = "infinite"
    for state, mask in column.states.items():
        found[mask & (found == "")] = state
    return found.tolist()


def _together(base: Job, rows: list[dict[str, Any]], varied: list[str], compiled: bool) -> list[list[Any] | None]:
    """None for a row that has to be run alone, for its own message."""
    try:
        job = base.changed({key: value for key, value in rows[0].items() if key not in varied})
        declared = {key: knob(job, key).declared for key in varied}

        @cache
        def read(key: str, typed: str) -> float:
            try:
                return float(job.reader.read(typed, declared[key], key))
            except InputError:
                return math.nan

        values = {key: np.array([read(key, row[key]) for row in rows]) for key in varied}
        samples = Samples(job, values, len(rows), compiled)
    except FireclauseError:
        return [None] * len(rows)
    used = set(samples.scope.context.names(samples.reads))
    message = join(
        unused_warnings(key for key in rows[0] if key in job.registry.quantities and key not in used)
        + waiver_warnings(job)
    )
    columns = [(t, c.numbers.tolist(), c.unit, _states(c, len(rows))) for t, c in samples.columns.items()]
    found: list[list[Any] | None] = []
    for i, (status, utilisation) in enumerate(zip(samples.status.tolist(), samples.utilisation.tolist(), strict=True)):
        results = {t: (v[i] if s[i] in ("", "more_than", "infinite") else None, u, s[i]) for t, v, u, s in columns}
        if status > 1:
            found.append(None)
        elif math.isnan(utilisation):
            found.append([0, "none", None, "", message, results])
        else:
            found.append(
                [status, VERDICTS[status], utilisation, getattr(samples.governing[i], "clause", ""), message, results]
            )
    return found


def _chunk(parcel: Parcel, rows: list[dict[str, Any]], varied: list[str], compiled: bool) -> Result:
    base = parcel.job()
    found = _together(base, rows, varied, compiled) if varied else [None] * len(rows)
    alone = cache(lambda text: _alone(base, json.loads(text)))
    return [outcome or alone(json.dumps(row, default=str)) for outcome, row in zip(found, rows, strict=True)], {}


def _base_of(row: Row, bases: dict[str, Job], folder: Path, overrides: Any) -> Job:
    """The row's base job, holding any file that the row names."""
    if row.job not in bases:
        bases[row.job] = load_job(folder / row.job.replace("\\", "/"), overrides, bases[""].registry)
    base = bases[row.job]
    for key, typed in row.changes.items():
        declared = base.registry.quantities.get(key)
        if declared and declared.type == "series":
            base.reader.read(typed, declared, key)
    return base


def _uses_solver(base: Job, changes: dict[str, Any]) -> bool:
    try:
        return solver_reads(Derivation(base.changed(changes))) is not None
    except FireclauseError:
        return False


def batch(
    job: JobLike,
    schedule: str | os.PathLike[str],
    set: dict[str, Any] | None = None,
    clauses: Folders | Registry = None,
    options: Options | None = None,
) -> Batch:
    """Work a job out once for each row of a CSV or XLSX schedule. A bad row gets a message, and stops no other."""
    bases, path, options = {"": load_job(job, set, clauses)}, Path(schedule), options or Options()
    read = read_schedule(path, bases[""])
    members = [Member(row, message=row.fault or NOTHING) for row in read.rows]
    groups: dict[Any, list[Member]] = defaultdict(list)
    for member in (member for member in members if not member.row.fault):
        try:
            quantities = _base_of(member.row, bases, path.parent, set).registry.quantities
        except InputError as error:
            member.message = join(problem.text for problem in error.problems)
            continue
        changes = {key: value for key, value in member.row.changes.items() if key not in _PROSE}
        varied = tuple(
            k for k, v in changes.items() if k in quantities and quantities[k].type == "number" and isinstance(v, str)
        )
        groups[member.row.job, varied, repr([pair for pair in changes.items() if pair[0] not in varied])].append(member)
    parcels = {name: Parcel.of(base) for name, base in bases.items()}
    first = {name: group[0].row.changes for (name, *_), group in reversed(groups.items())}
    slow = {name: _uses_solver(bases[name], changes) for name, changes in first.items()}
    tasks, parts = [], []
    for (name, varied, _), group in groups.items():
        size = options.chunk or (_SOLVER_CHUNK if slow[name] else _CHUNK)
        arrays = list(varied) if len(group) >= _TOGETHER and not slow[name] else []
        for start in range(0, len(group), size):
            parts.append(group[start : start + size])
            rows = [{k: v for k, v in member.row.changes.items() if k not in _PROSE} for member in parts[-1]]
            tasks.append(partial(_chunk, parcels[name], rows, arrays, len(members) >= WORTH_COMPILING))
    identity = ["batch", [task.args for task in tasks]]
    for index, (outcomes, _) in run_chunks(tasks, list(map(len, parts)), identity, options, any(slow.values())):
        for member, outcome in zip(parts[index], outcomes, strict=True):
            member.status, member.verdict, member.utilisation, member.governing_clause, message, results = outcome
            member.message = join([Words(*message), NOTHING if member.row.changes or member.row.job else _BLANK])
            member.results = {text: tuple(found) for text, found in results.items()}
    return Batch(members, read.carried, read.warnings, bases)
