"""Running a study's samples in chunks."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ..evaluate import Derivation, Job, JobLike, Samples, load_job, run
from ..problems import InputError, error_for, say
from ..registry import Registry
from ..registry.load import Folders
from ..units import unit
from ..units.numbers import unambiguous
from .chunks import WORTH_COMPILING, Options, Parcel, Result, run_chunks, solver_reads
from .findings import Outcome, Study
from .plan import Plan, plan_of

_CHUNK, _SOLVER_CHUNK = 12_500, 4


def _chunk(parcel: Parcel, values: dict[str, Any], compiled: bool) -> Result:
    count = len(next(iter(values.values())))
    samples = Samples(parcel.job(), values, count, compiled)
    numeric = {text: column for text, column in samples.columns.items() if column.numbers.dtype != object}
    arrays = {"status": samples.status, "utilisation": samples.utilisation}
    for place, column in enumerate(numeric.values()):
        bounded = column.states.get("more_than", np.zeros(count, bool))
        lacking = [mask for state, mask in column.states.items() if state not in ("more_than", "infinite")]
        arrays |= {f"n{place}": np.where(np.logical_or.reduce(lacking), np.nan, column.numbers), f"b{place}": bounded}
    # A sample that breaks one clause in two ways counts once under it.
    masks: dict[tuple[int, str], Any] = {}
    for problem, mask in samples.problems.items():
        key = problem.status, problem.clause or problem.field
        masks[key] = mask | masks.get(key, False)
    about = {
        "columns": [[text, column.unit] for text, column in numeric.items()],
        "governing": [[*tag, n] for tag, n in Counter(samples.governing.tolist()).items() if tag],
        "problems": [[*key, int(mask.sum()), int(mask.argmax())] for key, mask in masks.items()],
        "read": list(samples.scope.context.names(samples.reads)),
    }
    return about, arrays


def sample_job(job: Job, plan: Plan, index: int) -> Job:
    def typed(value: float, written: str) -> str:
        return f"{unambiguous(value / unit(written).factor)} {written}".strip()

    return job.changed(
        {"study": None} | {v.knob.key: typed(v.values[index], v.knob.declared.unit) for v in plan.variables}
    )


def _probe(job: Job, plan: Plan) -> set[str] | None:
    """Work out a middling sample, so that a fault of the job itself is named before the study starts."""
    middle = {v.knob.key: np.quantile(v.values, 0.5, method="lower") for v in plan.variables}
    values: dict[str, Any] = {}
    for variable in plan.variables:
        values |= variable.knob.turned(job.values | values, float(middle[variable.knob.key]))
    found = Derivation(job, scope=job.scope(values))
    lacking = [problem for problem in found.problems if problem.kind in ("missing", "clause", "unchecked")]
    if lacking:
        raise error_for(lacking)
    return solver_reads(found)


def study(
    job: JobLike,
    set: Mapping[str, Any] | None = None,
    clauses: Folders | Registry = None,
    options: Options | None = None,
) -> Study:
    """Run the sweep or the random samples that the job's [study] table describes."""
    loaded, options = load_job(job, set, clauses), options or Options()
    plan, parcel = plan_of(loaded), Parcel.of(loaded)
    solved = _probe(loaded, plan)
    heavy = any(variable.knob.name in (solved or ()) for variable in plan.variables)
    size = options.chunk or (_SOLVER_CHUNK if heavy else _CHUNK)
    spans = [slice(start, min(start + size, plan.count)) for start in range(0, plan.count, size)]
    compiled = plan.count >= WORTH_COMPILING
    tasks = [partial(_chunk, parcel, {v.knob.key: v.values[span] for v in plan.variables}, compiled) for span in spans]
    identity = ["study", parcel, [hashlib.sha256(v.values.data).hexdigest() for v in plan.variables]]
    found, sizes = Study(loaded, plan, partial(sample_job, loaded, plan)), [span.stop - span.start for span in spans]
    for index, (about, arrays) in run_chunks(tasks, sizes, identity, options, solved is not None):
        span = spans[index]
        found.statuses[span], found.utilisation[span] = arrays["status"], arrays["utilisation"]
        for place, (text, written) in enumerate(about["columns"]):
            if text not in found.results:
                found.results[text] = Outcome(np.full(plan.count, np.nan), np.zeros(plan.count, bool), written)
            found.results[text].numbers[span], found.results[text].bounded[span] = (
                arrays[f"n{place}"],
                arrays[f"b{place}"],
            )
        found.governing.update({(quantity, clause): n for quantity, clause, n in about["governing"]})
        for status, where, n, first in about["problems"]:
            before, earliest = found.excluded.get((status, where), (0, plan.count))
            found.excluded[status, where] = before + n, min(earliest, span.start + first + 1)
        found.read.update(about["read"])
    return found


def replay(
    job: JobLike, sample: int, set: Mapping[str, Any] | None = None, clauses: Folders | Registry = None
) -> Derivation:
    """The full derivation of one sample of a study. Samples count from 1."""
    loaded = load_job(job, set, clauses)
    plan = plan_of(loaded)
    if not 1 <= sample <= plan.count:
        text = say(
            "--replay is {n}. Use 1 to {most}.", "--replay là {n}. Hãy dùng từ 1 đến {most}.", n=sample, most=plan.count
        )
        raise InputError(text, "--replay")
    return run(sample_job(loaded, plan, sample - 1))
