"""The numbers of a job that can be varied: quantities, and the fields of its lists."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..problems import InputError, quoted, say
from ..registry import Quantity
from ..values import Record
from .inputs import find_key
from .job import Job


@dataclass(frozen=True)
class Knob:
    """`path` leads from the quantity to the number: positions from 0, and names of fields."""

    name: str
    declared: Quantity
    path: tuple[int | str, ...] = ()

    @property
    def key(self) -> str:
        return self.name + "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in self.path)

    def read(self, values: Mapping[str, Any]) -> Any:
        found = values.get(self.name)
        for step in self.path:
            found = found[step]  # type: ignore[index]
        return found

    def turned(self, values: Mapping[str, Any], value: Any) -> dict[str, Any]:
        """The quantity, with this number changed."""
        return {self.name: _changed(values.get(self.name), self.path, value)}


def _changed(whole: Any, path: tuple[int | str, ...], value: Any) -> Any:
    if not path:
        return value
    step = path[0]
    inner = _changed(whole[step], path[1:], value)
    if isinstance(step, int):
        return [*whole[:step], inner, *whole[step + 1 :]]
    record = whole.changed({step: inner})
    record.assumed = whole.assumed - {step}
    return record


def _within(name: str, declared: Quantity, value: Any, path: tuple[int | str, ...], every: bool) -> Iterator[Knob]:
    if isinstance(value, Record):
        for field, inner in declared.fields.items():
            if every or (value[field] is not None and field not in value.assumed):
                yield from _within(name, inner, value[field], (*path, field), every)
    elif isinstance(value, list):
        for position, item in enumerate(value):
            yield from _within(name, declared.item or declared, item, (*path, position), every)
    elif declared.type == "number":
        yield Knob(name, declared, path)


def knobs(job: Job) -> Iterator[Knob]:
    """Every number that the job gives."""
    for name, value in job.values.items():
        yield from _within(name, job.registry.quantities[name], value, (), False)


def knob(job: Job, key: str) -> Knob:
    """A number by its key, as `protection.d_p` or `compartment.openings[1].w`. The job need not give it."""
    head = re.match(r"[^.\[]*(?:\.[^.\[]*)?", key.strip())
    assert head
    name = find_key(head[0], job.registry.quantities)
    found = _within(name, job.registry.quantities[name], job.values.get(name), (), True)
    for candidate in found:
        if candidate.key == name + key.strip()[head.end() :]:
            return candidate
    text = say(
        "{key} is not a number of the job. Name one such as protection.d_p or compartment.openings[1].w.",
        "{key} không phải giá trị số của bài toán. Hãy dùng tên như protection.d_p hoặc compartment.openings[1].w.",
        key=quoted(key),
    )
    raise InputError(text, key)
