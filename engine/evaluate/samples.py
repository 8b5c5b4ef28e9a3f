"""One job for many samples at once, through the same rules."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..problems import InputError, Problem, error_for, say
from ..registry import Registry
from ..registry.load import Folders
from ..units import UnitError, read_unit, unit
from ..units import quantity as pint_quantity
from .checks import fails
from .derivation import wants_of
from .inputs import form_of, out_of_range, range_of
from .job import Job, JobLike, load_job
from .knobs import knob
from .masks import UNKNOWN, pick
from .work import Governing, Work


@dataclass(frozen=True)
class Column:
    """A result for each sample, in `unit`. Where `states` marks a sample, its number is a bound or NaN."""

    numbers: NDArray[Any]
    unit: str
    states: dict[str, NDArray[np.bool_]]


class Samples:
    """`status` is each sample's exit status, and `utilisation` that of its worst wanted check, or NaN."""

    def __init__(self, job: Job, values: Mapping[str, Any], count: int, compiled: bool | None = None) -> None:
        self.job, self.count = job, count
        self.problems: dict[Problem, NDArray[np.bool_]] = {}
        changed: dict[str, Any] = {}
        for key, value in values.items():
            varied = knob(job, key)
            text = say("{name} must be {range}.", "{name} phải {range}.", name=key, range=range_of(varied.declared))
            outside = ~np.isfinite(value) | out_of_range(value, varied.declared)
            self._note(Problem("input", text, key), outside)
            changed |= varied.turned(job.values | changed, np.where(outside, np.nan, value))
        self.scope = job.scope(changed, compiled)
        with np.errstate(all="ignore"):
            wants, self.reads = wants_of(job, self.scope)
            self.works = {want.text: self.scope.get(want.name, want.args) for want in wants}
        for work in self.works.values():
            self.reads |= work.reads
            for problem, mask in work.faults.items():
                self._note(problem, mask)
        self.columns = {text: self._column(work) for text, work in self.works.items()}
        self.utilisation = np.full(count, np.nan)
        self.governing = np.full(count, None, object)
        self._judge()

    def _each(self, mask: Any) -> NDArray[np.bool_]:
        return np.broadcast_to(mask, self.count)

    def _note(self, problem: Problem, mask: Any) -> None:
        if np.any(mask):
            self.problems[problem] = self._each(mask) | self.problems.get(problem, False)

    def _column(self, work: Work) -> Column:
        declared = self.job.registry.quantities[work.name]
        barred = self._each(work.faulted() | work.dead)
        states = {tag: self._each(mask) & ~barred for tag, mask in work.tags.items() if isinstance(tag, str)}
        if not declared.numeric:
            words = np.full(self.count, None, object)
            if work.value is not UNKNOWN and declared.type in ("choice", "flag", "text"):
                words[:] = [pick(work.value, index) for index in range(self.count)]
                words[barred] = None
            return Column(words, "", states | {"out_of_scope": barred})
        numbers = np.where(barred, np.nan, np.nan if work.value is UNKNOWN else work.value / unit(declared.unit).factor)
        return Column(numbers, declared.unit, states | {"out_of_scope": barred})

    def _judge(self) -> None:
        for text, work in self.works.items():
            if self.job.registry.quantities[work.name].type == "check":
                numbers = self.columns[text].numbers
                worse = np.isnan(self.utilisation) | (numbers > self.utilisation)
                self.utilisation[worse] = numbers[worse]
                for tag, mask in work.tags.items():
                    if isinstance(tag, Governing):
                        holder = np.empty((), object)
                        holder[()] = tag
                        self.governing[worse & self._each(mask)] = holder
        self.status = np.where(fails(self.utilisation), 1, 0).astype(np.int8)
        for status in (3, 4, 2):
            for problem, mask in self.problems.items():
                self.status[mask & (problem.status == status)] = status
        self.utilisation[self.status > 1] = np.nan
        self.governing[self.status > 1] = None

    def __getitem__(self, name: str) -> Any:
        """A result as a pint array, with NaN for a sample that has a state in place of a number."""
        column = self.columns[name]
        if column.numbers.dtype == object:
            return column.numbers
        numbers = np.where(np.logical_or.reduce(list(column.states.values())), np.nan, column.numbers)
        return pint_quantity(numbers * unit(column.unit).factor, unit(column.unit))


def _inward(job: Job, name: str, given: Any) -> NDArray[np.float64]:
    declared = knob(job, name).declared
    try:
        written = format(given.units, "~C").replace("Δ", "") if hasattr(given, "units") else ""
        factor, offset = read_unit(written, unit(declared.unit))
        numbers = np.asarray(getattr(given, "magnitude", given), float) * factor + offset
        if numbers.ndim == 1 and len(numbers) and declared.type == "number":
            return numbers
    except (UnitError, TypeError, ValueError):
        pass
    text = say(
        "{name} must be a one-dimensional array of numbers, {form}. Give it as a pint quantity.",
        "{name} phải là mảng một chiều các số, {form}. Hãy nhập dưới dạng đại lượng pint.",
        name=name,
        form=form_of(declared),
    )
    raise InputError(text, name)


def run_samples(job: JobLike, samples: Mapping[str, Any], clauses: Folders | Registry = None) -> Samples:
    """Work a job out for arrays of inputs, all of one length, given as pint quantities by full name."""
    loaded = load_job(job, None, clauses)
    values = {knob(loaded, key).key: _inward(loaded, key, given) for key, given in samples.items()}
    lengths = {len(value) for value in values.values()}
    if len(lengths) != 1:
        raise InputError(say("Give arrays of one length.", "Hãy nhập các mảng có cùng độ dài."), "samples")
    found = Samples(loaded, values, lengths.pop())
    if (found.status == 2).all():
        raise error_for(found.problems)
    return found
