"""A job: what an engineer describes, and what they want to know."""

from __future__ import annotations

import copy
import datetime
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import bounds
from ..files import parse_document, read_text, too_deep
from ..problems import InputError, Words, join, nearest, quoted, say
from ..registry import Quantity, Registry, Rule, load
from ..registry.load import DEFAULT_ANNEX, Folders
from ..units import NumberStyle, has_decimal_comma
from ..values import Text
from .inputs import Reader, each, find_key, folded, form_of, in_normal_form
from .scope import Binding, Context, Scope

FORMAT = 1
TITLE_BLOCK = ("project", "member", "author", "checker", "date")
SETTINGS = ("format", "title", *TITLE_BLOCK, "annex", "want", "decimal", "waive", "study")


@dataclass(frozen=True)
class Want:
    text: str
    name: str
    args: tuple[Any, ...] = ()


def _refuse(key: str, typed: Any, en: str, vi: str) -> InputError:
    text = "{key} = {typed}: {remedy}"
    return InputError(say(text, text, key=key, typed=quoted(typed), remedy=Words(en, vi)), key)


def _leaves(value: Any, name: str, depth: int = 0) -> Iterator[Any]:
    if depth > bounds.NESTING:
        raise InputError(too_deep(name))
    if isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _leaves(item, name, depth + 1)
    else:
        yield value


def _plain(value: Any) -> Any:
    """A typed value as JSON can hold it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        # An exponent keeps the point from being read as a thousands mark.
        number = re.sub(r"^-?\d+\.\d{3}$", r"\g<0>e0", str(value.magnitude))
        return f"{number} {format(value.units, '~C').replace('Δ', '')}".strip()
    if isinstance(value, datetime.date | datetime.time | os.PathLike):
        return str(value)
    return value.item() if hasattr(value, "item") and not getattr(value, "ndim", 0) else value


class Job:
    """`typed` holds each input as written, and `values` as understood, both by full name."""

    def __init__(self, data: Mapping[str, Any], registry: Registry, reader: Reader, name: str = "") -> None:
        self.registry, self.name = registry, name
        self.settings: dict[str, Any] = {}
        self.typed: dict[str, Any] = {}
        texts = [leaf for leaf in _leaves(data, name or "The job") if isinstance(leaf, str)]
        problems = []
        try:
            each(_plain(data).items(), lambda pair: self._sort(*pair))
        except InputError as error:
            problems = error.problems
        self._check_settings()
        prose = [self.settings.get(key) for key in ("title", *TITLE_BLOCK)]
        commas = any("," in text and text not in prose and has_decimal_comma(text[:50]) for text in texts)
        self.reader = Reader(NumberStyle(self.settings.get("decimal"), commas), reader.folder, dict(reader.files))
        self.rulebook = registry.rulebook(self.settings.get("annex", DEFAULT_ANNEX))
        try:
            self.values = dict(zip(self.typed, each(self.typed, self._read), strict=True))
        except InputError as error:
            problems += error.problems
        if problems:
            raise InputError(problems)
        wanted = self.settings.get("want", [])
        self.wants: list[Want] = each(wanted if isinstance(wanted, list) else [wanted], self.want)
        waive = self.settings.get("waive", [])
        found = each(waive if isinstance(waive, list) else [waive], self._waiver)
        self.waivers: dict[Rule, str] = {rule: reason for waiver in found for rule, reason in waiver.items()}

    @property
    def title(self) -> str:
        return str(self.settings.get("title", ""))

    def _sort(self, key: str, value: Any) -> None:
        word = folded(key)
        topics = {name.partition(".")[0] for name in self.registry.quantities}
        if word in SETTINGS:
            if word in self.settings:
                raise _refuse(key, value, "It stands twice. Keep one.", "Khóa bị lặp. Hãy giữ lại một.")
            self.settings[word] = value
        elif word in topics and isinstance(value, dict):
            each(value.items(), lambda pair: self._place(f"{word}.{pair[0].strip()}", pair[1]))
        elif word in topics:
            raise _refuse(key, value, f"Write it as a table, under [{word}].", f"Hãy viết thành bảng, dưới [{word}].")
        elif word != "expect":
            loose = [name for name in self.registry.quantities if "." in key or name.endswith(f".{key}")]
            self._place(find_key(key, loose or [*SETTINGS, *sorted(topics)]), value)

    def _place(self, key: str, value: Any) -> None:
        quantities = self.registry.quantities
        if (
            key not in quantities
            and key.partition(".")[2] in SETTINGS
            and key.lower() not in map(str.lower, quantities)
        ):
            raise _refuse(key, value, "Move it above the first [table].", "Hãy chuyển lên trước [bảng] đầu tiên.")
        quantity = quantities[find_key(key, quantities)]
        if quantity.shorthand and isinstance(value, str):
            short = quantities[f"{quantity.topic}.{quantity.shorthand}"]
            quantity = short if isinstance(in_normal_form(value, short), Text) else quantity
        if quantity.name in self.typed:
            raise _refuse(key, value, "It stands twice. Keep one.", "Khóa bị lặp. Hãy giữ lại một.")
        if quantity.type == "check":
            raise _refuse(
                key,
                value,
                "A check cannot be given. Put it in want.",
                "Không thể nhập kết quả kiểm tra. Hãy đưa vào want.",
            )
        self.typed[quantity.name] = value

    def _read(self, name: str) -> Any:
        return self.reader.read(self.typed[name], self.registry.quantities[name], name)

    def _check_settings(self) -> None:
        settings = self.settings
        if settings.get("format", FORMAT) != FORMAT:
            raise _refuse("format", settings["format"], "Install a newer fireclause.", "Hãy cài fireclause mới hơn.")
        if settings.get("decimal", ".") not in (".", ","):
            raise _refuse("decimal", settings["decimal"], 'Use "." or ",".', 'Hãy dùng "." hoặc ",".')
        for key in ("title", "annex", *TITLE_BLOCK):
            value = settings.get(key, "")
            if not isinstance(value, str | int | float) or (key == "annex" and not isinstance(value, str)):
                raise _refuse(key, value, "Write it as text in quotes.", "Hãy viết dạng văn bản trong dấu nháy.")

    def want(self, text: Any) -> Want:
        """A quantity, with its arguments where it takes them."""
        found = (
            re.fullmatch(r"\s*([^()]+?)\s*(?:\((.*)\))?\s*", text)
            if isinstance(text, str) and len(text) < 500
            else None
        )
        if not found:
            raise _refuse("want", text, 'Write names such as "aluminium.check".', 'Hãy viết tên như "aluminium.check".')
        name = find_key(found[1], self.registry.quantities)
        declared = self.registry.arguments(name)
        inside = found[2] or ""
        typed = re.split(";" if ";" in inside else r"(?<!\d),|,(?!\d)", inside) if inside.strip() else []
        if len(typed) != len(declared):
            forms = join((say("{k}: {f}", "{k}: {f}", k=key, f=form_of(arg)) for key, arg in declared.items()), "; ")
            if not declared:
                raise _refuse("want", text, f"Write {name} alone.", f"Chỉ cần viết {name}.")
            raise _refuse("want", text, f"Write {name}({forms.en}).", f"Hãy viết {name}({forms.vi}).")
        pairs = zip(typed, declared.items(), strict=True)
        return Want(text, name, tuple(self._argument(item, arg, f"{name}({key})") for item, (key, arg) in pairs))

    def _argument(self, typed: str, declared: Quantity, path: str) -> Any:
        return self.reader.read(typed.strip().strip("'\""), declared, path)

    def _waiver(self, waiver: Any) -> dict[Rule, str]:
        shaped = isinstance(waiver, dict) and set(waiver) == {"clause", "reason"}
        if not shaped or not all(isinstance(text, str) and text.strip() for text in waiver.values()):
            form = '[{ clause = "…", reason = "…" }]'
            raise _refuse("waive", waiver, f"Write {form}, with a reason.", f"Hãy viết {form}, có nêu lý do.")
        limits = [rule for rule in self.rulebook.rules if rule.kind == "limit" and not rule.spec.refuse]
        cited = {rule: [c.id for c in rule.citations if c.matches(waiver["clause"], exactly=True)] for rule in limits}
        if not any(cited.values()):
            cited = {rule: [c.id for c in rule.citations if c.matches(waiver["clause"])] for rule in limits}
        clauses = sorted({ids[0] for ids in cited.values() if ids})
        if len(clauses) != 1:
            listed = say("Name one of {ids}.", "Hãy chọn một trong {ids}.", ids=", ".join(clauses[:12]))
            none = Words("No limit stands in that clause.", "Điều khoản này không có giới hạn nào.")
            hint = listed if clauses else join([none, nearest(waiver["clause"], (r.citation.id for r in limits))])
            raise _refuse("waive.clause", waiver["clause"], *hint)
        return {rule: waiver["reason"] for rule, ids in cited.items() if ids}

    def document(self) -> dict[str, Any]:
        """The job as a dictionary that reads back to the same job."""
        found = copy.deepcopy(self.settings)
        for name, typed in self.typed.items():
            topic, _, short = name.partition(".")
            found.setdefault(topic, {})[short] = copy.deepcopy(typed)
        return found

    def changed(self, changes: Mapping[str, Any]) -> Job:
        return Job(_overridden(self.document(), changes, self.registry), self.registry, self.reader, self.name)

    def scope(self, values: Mapping[str, Any] | None = None, compiled: bool | None = None) -> Scope:
        """A fresh evaluation. `values` are inner values, perhaps arrays of samples, in place of the job's."""
        bindings = {name: Binding(value, "given") for name, value in {**self.values, **(values or {})}.items()}
        return Scope(Context(self.rulebook, self.waivers, compiled), bindings)


def _overridden(data: Mapping[str, Any], changes: Mapping[str, Any], registry: Registry) -> dict[str, Any]:
    """A key may reach into a list, as `compartment.openings[1].w`. None removes it."""
    found = _plain(data)
    for key, value in changes.items():
        head, rest = re.fullmatch(r"([^.\[]*(?:\.[^.\[]*)?)(.*)", key.strip(), re.DOTALL).groups()  # type: ignore[union-attr]
        if "." not in head:
            setting = find_key(head, [*SETTINGS, *registry.quantities])
            found = {old: kept for old, kept in found.items() if folded(old) != setting}
            found |= {} if value is None else {setting: value}
            continue
        name = find_key(head, registry.quantities)
        topic, _, short = name.partition(".")
        table = found.setdefault(next((old for old in found if folded(old) == topic), topic), {})
        if not isinstance(table, dict):
            continue
        twins = [short, registry.quantities[name].shorthand]
        unique = sum(other.lower() == name.lower() for other in registry.quantities) == 1
        for old in [old for old in table if old in twins or (unique and old.lower() == short.lower())]:
            table[short] = table.pop(old)
        if name in found:
            table[short] = found.pop(name)
        steps = [int(index) - 1 if index else field for index, field in re.findall(r"\[(\d{1,6})\]|\.(\w+)", rest)]
        last: Any = short
        holder = table
        try:
            if re.sub(r"\[[1-9]\d{0,5}\]|\.\w+", "", rest):
                raise KeyError(rest)
            for step in steps:
                holder, last = holder[last], step
            if value is None:
                holder.pop(last, None)
            else:
                holder[last] = value
        except (KeyError, IndexError, TypeError, AttributeError):
            raise _refuse(
                key,
                value,
                "The job has no such item. Items count from 1.",
                "Bài toán không có phần tử này. Thứ tự tính từ 1.",
            ) from None
    return found


JobLike = Job | Mapping[str, Any] | str | os.PathLike[str]


def load_job(job: JobLike, set: Mapping[str, Any] | None = None, clauses: Folders | Registry = None) -> Job:
    """A job from a TOML or JSON file, or a dictionary. `set` overrides its keys, by full name."""
    if isinstance(job, Job):
        if clauses is not None:
            job = Job(job.document(), load(clauses), job.reader, job.name)
        return job.changed(set) if set else job
    registry = load(clauses)
    if isinstance(job, Mapping):
        data, folder, name = job, Path.cwd(), ""
    else:
        path = Path(job)
        data, folder, name = parse_document(read_text(path, bounds.JOB_BYTES), path.name), path.parent, path.name
    for _ in _leaves(data, name or "The job"):
        pass
    return Job(_overridden(data, set, registry) if set else data, registry, Reader(folder=folder), name)
