"""The inputs that a quantity still needs."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..evaluate import Job, JobLike, load_job
from ..evaluate.explain import result
from ..evaluate.inputs import find_key, form_of, range_of
from ..evaluate.masks import UNKNOWN
from ..evaluate.steps import Layout
from ..evaluate.work import Work
from ..formula.notation import Notation
from ..problems import NOTHING, Words, join, printable
from ..registry import Quantity, Registry
from ..registry.load import Folders
from ..units import pretty


@dataclass(frozen=True)
class Need:
    """`routes` are other ways to supply it; `then` holds what each word of a choice would go on to need."""

    key: str
    declared: Quantity
    routes: Words = NOTHING
    default: str | None = None
    then: dict[str, list[str]] = field(default_factory=dict)

    def described(self, lang: str) -> str:
        limits = range_of(self.declared) if self.declared.numeric else NOTHING
        return f"{self.declared.title.pick(lang)} ({join([form_of(self.declared), limits], '; ').pick(lang)})"

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        declared = self.declared
        return {
            "input": self.key,
            "title": declared.title.pick(lang),
            "type": declared.type,
            "unit": declared.unit,
            **{key: getattr(declared, key) for key in ("min", "above", "max") if getattr(declared, key) is not None},
            **({"choices": list(declared.choices)} if declared.choices else {}),
            **({"then": self.then} if self.then else {}),
            **({"or": self.routes.pick(lang)} if self.routes.en else {}),
            "default": self.default,
        }


class Needs:
    """`required` inputs are missing; `optional` ones will be assumed unless the job gives them."""

    def __init__(self, job: Job, quantity: str) -> None:
        self.job, self.text = job, quantity
        if "(" in quantity:
            want = job.want(quantity)
            self.name, self.args = want.name, want.args
        else:
            self.name = find_key(quantity, job.registry.quantities)
            self.args = tuple(1.0 if arg.numeric else UNKNOWN for arg in job.registry.arguments(self.name).values())
        missing, work = self._missing({})
        self.required = [
            Need(key, declared, routes, None, self._then(key, missing)) for key, (declared, routes) in missing.items()
        ]
        assumed = (
            s
            for s in Layout([work]).steps
            if s.origin == "default" or getattr(s.rule and s.rule.spec, "assumed", False)
        )
        found = {
            s.quantity: Need(s.quantity, s.declared, default="…" if s.state else result(s, Notation())) for s in assumed
        }
        self.optional = list(found.values())

    def _missing(self, chosen: dict[str, Any]) -> tuple[dict[str, tuple[Quantity, Words]], Work]:
        """What is missing is taken as given but unknown, until nothing more comes to light."""
        job = self.job
        found: dict[str, Any] = {}
        quantities = job.registry.quantities
        while True:
            with np.errstate(all="ignore"):
                work = job.scope(chosen).get(self.name, self.args)
            fresh = {}
            for problem in work.faults:
                names = [problem.field] if problem.kind == "missing" else []
                if problem.kind == "unchecked":
                    actions = (rule.parts.get("action") for rule in job.rulebook.giving[problem.field])
                    names = [name for action in actions if action for name in sorted(action.tree.quantities)]
                for name in names:
                    whole = quantities.get(name.partition("[")[0])
                    declared = quantities.get(name) or (whole.fields.get(name.rpartition(".")[2]) if whole else None)
                    if declared and name not in found:
                        fresh[name] = declared, Words(*(text.partition("). ")[2] for text in problem.text))
            if not fresh:
                return found, work
            found |= fresh
            chosen = chosen | {name: UNKNOWN for name in fresh if name in quantities}

    def _then(self, key: str, missing: dict[str, Any]) -> dict[str, list[str]]:
        declared = self.job.registry.quantities.get(key)
        if declared is None or declared.type not in ("choice", "flag"):
            return {}
        options: dict[str, Any] = {word: word for word in declared.choices} or {"true": True, "false": False}
        found = {
            word: [name for name in self._missing({key: value})[0] if name not in missing]
            for word, value in options.items()
        }
        return found if any(found.values()) else {}

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        lists = {"required": self.required, "optional": self.optional}
        return {"quantity": self.name, **{key: [need.to_dict(lang) for need in found] for key, found in lists.items()}}

    def template(self, lang: str = "en") -> str:
        """A job to fill in, with ? for each value."""
        args = ", ".join(f"? {pretty(arg.unit)}".strip() for arg in self.job.registry.arguments(self.name).values())
        document = self.job.document() | {
            "want": [self.text if "(" in self.text or not args else f"{self.name}({args})"]
        }
        tables: dict[str, list[str]] = {}
        for name, typed in self.job.typed.items():
            tables.setdefault(name.partition(".")[0], []).append(f"{name.partition('.')[2]} = {_toml(typed)}")
        for need in (*self.required, *self.optional):
            topic, _, short = need.key.partition(".")
            notes = [f"{need.described(lang)}. {need.routes.pick(lang)}".strip()]
            notes += [f"  {word}: {', '.join(names)}" for word, names in need.then.items() if names]
            notes += [f"  = {need.default}"] * (need.default is not None and need.declared.default is None)
            value = _blank(need.declared) if need.declared.default is None else _toml(need.declared.default)
            line = f"{short} = {value}" if need.default is None and "[" not in short else f"# {short} = {value}"
            tables.setdefault(topic, []).extend([*(f"# {note}" for note in notes), line])
        advice = Words(
            "Replace each ?. Run `fireclause needs` on this file again once the choices are made.",
            "Hãy thay từng dấu ?. Chạy lại `fireclause needs` với tệp này sau khi đã chọn xong.",
        )
        head = [
            f"# {advice.pick(lang)}",
            *(f"{key} = {_toml(value)}" for key, value in document.items() if key not in tables),
        ]
        return printable(
            "\n\n".join(["\n".join(head), *("\n".join([f"[{t}]", *lines]) for t, lines in tables.items())]) + "\n"
        )


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{ "
            + ", ".join(
                f"{key if key.isidentifier() else json.dumps(key)} = {_toml(item)}" for key, item in value.items()
            )
            + " }"
        )
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)


def _blank(declared: Quantity) -> str:
    if declared.fields:
        fields = (
            f"{name} = {_blank(f)}" for name, f in declared.fields.items() if not f.optional and f.default is None
        )
        return f"[{{ {', '.join(fields)} }}]" if declared.type == "list" else f"{{ {', '.join(fields)} }}"
    if declared.item:
        return f"[{_blank(declared.item)}]"
    return _toml("?.csv" if declared.type == "series" else f"? {pretty(declared.unit)}".strip())


def needs(
    quantity: str, job: JobLike | None = None, set: dict[str, Any] | None = None, clauses: Folders | Registry = None
) -> Needs:
    """The inputs that a quantity still needs, given the choices that a job has made."""
    return Needs(load_job({} if job is None else job, set, clauses), quantity)
