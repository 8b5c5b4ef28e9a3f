"""Values as a job types them, read against their declarations."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .. import bounds
from ..formula.functions import ORDERS
from ..problems import InputError, Problem, Words, join, nearest, quoted, say
from ..registry import Quantity
from ..units import NumberStyle, UnitError, measure, pretty, read_measure, unit
from ..units.numbers import tidy
from ..values import Record, Text
from .series import read_series

_Item = TypeVar("_Item")
_FLAGS = dict.fromkeys(["true", "yes", "y", "co", "dung", "1"], True) | dict.fromkeys(
    ["false", "no", "n", "khong", "sai", "0"], False
)


def spelt(value: Any, quantity: Quantity) -> Words:
    """A value for a message."""
    if isinstance(value, bool):
        return Words("yes", "có") if value else Words("no", "không")
    if isinstance(value, float):
        return Words(*(measure(value, unit(quantity.unit), 6, lang) for lang in ("en", "vi")))
    return Words(value, quantity.choices.get(value) or value) if isinstance(value, str) else Words("…", "…")


def form_of(quantity: Quantity) -> Words:
    """How to write a value of it."""
    match quantity.type:
        case "choice":
            return say("one of {words}", "một trong {words}", words=", ".join(quantity.choices))
        case "flag":
            return Words("true or false", "true hoặc false")
        case "text":
            return say("a text such as {like}", "văn bản, ví dụ {like}", like=quoted(quantity.like or "…"))
        case "list" if quantity.item:
            return say("a list, each item {form}", "danh sách, mỗi phần tử {form}", form=form_of(quantity.item))
        case "list":
            return say("a list of tables with {keys}", "danh sách các bảng có {keys}", keys=", ".join(quantity.fields))
        case "record":
            return say("a table with {keys}", "bảng có {keys}", keys=", ".join(quantity.fields))
        case "series":
            return Words("a CSV file, or a list of pairs", "tệp CSV hoặc danh sách các cặp giá trị")
        case "model":
            return Words("worked out by a solver", "do bộ giải tính ra")
    if quantity.unit:
        return say("in {unit}", "đơn vị {unit}", unit=pretty(quantity.unit))
    return Words("a pure number", "số không thứ nguyên")


def _edges(quantity: Quantity) -> list[tuple[str, float]]:
    lowest = {"degC": -273.15, "K": 0.0}.get(quantity.unit) if quantity.above is None else None
    listed = ((">=", lowest if quantity.min is None else quantity.min), (">", quantity.above), ("<=", quantity.max))
    return [(op, unit(quantity.unit).inward(edge)) for op, edge in listed if edge is not None]


def range_of(quantity: Quantity) -> Words:
    words = {
        ">=": ("at least {x}", "không nhỏ hơn {x}"),
        ">": ("above {x}", "lớn hơn {x}"),
        "<=": ("at most {x}", "không lớn hơn {x}"),
    }
    parts = [say(*words[op], x=spelt(edge, quantity)) for op, edge in _edges(quantity)]
    return join([Words("a whole number", "là số nguyên")] * quantity.integer + parts, ", ")


def out_of_range(value: Any, quantity: Quantity) -> Any:
    outside = np.abs(value - np.round(value)) > 1e-9 if quantity.integer else False
    for op, edge in _edges(quantity):
        outside = outside | ORDERS[{">=": "<", ">": "<=", "<=": ">"}[op]](value, edge)
    return outside


def in_normal_form(value: Any, quantity: Quantity) -> Any:
    if not quantity.pattern or not isinstance(value, str) or isinstance(value, Text):
        return value
    found = re.fullmatch(quantity.pattern, tidy(value), re.IGNORECASE)
    if not found:
        return value
    parts = {name: (part or "").upper() for name, part in found.groupdict().items()}
    text = Text(re.sub(r"\{(\w+)\}", lambda slot: parts.get(slot[1], ""), quantity.form) or found[0].upper())
    text.parts = parts
    return text


def default_of(quantity: Quantity) -> Any:
    return Reader(NumberStyle(".")).read(quantity.default, quantity, quantity.name)


def folded(word: str) -> str:
    """A word without case, accents or the choice between space, hyphen and underscore."""
    plain = unicodedata.normalize("NFD", tidy(word).lower().replace("đ", "d"))
    return re.sub(r"[\s_-]+", "_", "".join(char for char in plain if not unicodedata.combining(char)))


def find_key(key: str, names: Collection[str], prefix: str = "") -> str:
    """The declared name that a key means. Letter case counts only where it tells two names apart."""
    if key in names:
        return key
    wanted = folded(re.sub(r"\s*\.\s*", ".", key))
    found = [name for name in names if name.lower() == wanted]
    if len(found) == 1:
        return found[0]
    shown = quoted(prefix + key).strip('"')
    if found:
        text = say(
            "{key} could be {names}, which differ only in letter case. Write the one you mean exactly.",
            "{key} có thể là {names}, chỉ khác nhau ở chữ hoa và chữ thường. Hãy viết chính xác tên cần dùng.",
            key=shown,
            names=" / ".join(prefix + name for name in found),
        )
        raise InputError(text, shown)
    topic, _, short = key.rpartition(".")
    elsewhere = [name for name in names if name.rpartition(".")[2] == short]
    hint = nearest(prefix + key, [prefix + name for name in names if name.lower().startswith(topic.lower())] or names)
    if elsewhere:
        hint = say("Did you mean {names}?", "Có phải ý bạn là {names}?", names=" / ".join(elsewhere[:4]))
    elif not hint.en:
        hint = Words("Check its spelling, or remove it.", "Hãy kiểm tra chính tả hoặc xóa đi.")
    raise InputError(join([say("{key} is not a known key.", "{key} không phải khóa đã biết.", key=shown), hint]), shown)


def each(items: Iterable[_Item], read: Callable[[_Item], Any]) -> list[Any]:
    """Read them all, so that every fault is named at once."""
    found: list[Any] = []
    problems: list[Problem] = []
    for item in items:
        try:
            found.append(read(item))
        except InputError as error:
            problems += error.problems
            if len(problems) > 30:
                break
    if problems:
        raise InputError(problems)
    return found


@dataclass
class Reader:
    """`files` keeps the text of each file read; with no `folder`, only those already there can be named."""

    style: NumberStyle = field(default_factory=NumberStyle)
    folder: Path | None = None
    files: dict[str, str] = field(default_factory=dict)

    def read(self, typed: Any, quantity: Quantity, path: str) -> Any:
        try:
            if isinstance(typed, str) and len(typed) > bounds.VALUE_CHARACTERS * (1 if quantity.numeric else 20):
                raise UnitError(Words("It is too long. Shorten it.", "Giá trị quá dài. Hãy rút ngắn."))
            return self._read(typed, quantity, path)
        except UnitError as error:
            text = "{path} = {typed}: {why}"
            raise InputError(say(text, text, path=path, typed=quoted(typed), why=error.text), path) from None

    def _read(self, typed: Any, quantity: Quantity, path: str) -> Any:
        simple = isinstance(typed, str | int | float)
        if quantity.numeric and not isinstance(typed, bool | list | dict) and typed is not None:
            value = read_measure(typed, unit(quantity.unit), self.style)
            if out_of_range(value, quantity):
                raise UnitError(say("It must be {range}.", "Giá trị phải {range}.", range=range_of(quantity)))
            return value
        if quantity.type == "choice" and simple:
            return _choice(str(typed), quantity)
        if quantity.type == "flag" and simple and folded(str(typed)) in _FLAGS:
            return _FLAGS[folded(str(typed))]
        if quantity.type == "text" and simple and not isinstance(typed, bool):
            text = in_normal_form(tidy(str(typed)), quantity)
            if isinstance(text, Text) or not quantity.pattern:
                return text
        if quantity.type == "series":
            return read_series(typed, quantity, self)
        if quantity.type == "record" and isinstance(typed, Mapping):
            return self._record(typed, quantity, path)
        if quantity.type == "list" and (isinstance(typed, list | tuple | Mapping) or (quantity.item and simple)):
            return self._list(typed, quantity, path)
        raise UnitError(say("Write it as {form}.", "Hãy viết dưới dạng {form}.", form=form_of(quantity)))

    def _list(self, typed: Any, quantity: Quantity, path: str) -> list[Any]:
        if isinstance(typed, str) and quantity.item and quantity.item.type == "choice":
            typed = [word for word in re.split(r"[;,]", typed) if word.strip()]
        items = typed if isinstance(typed, list | tuple) else [typed]
        if len(items) > bounds.LIST_LENGTH:
            raise UnitError(
                say(
                    "It is longer than the limit of {most} items. Shorten it.",
                    "Danh sách dài hơn giới hạn {most} phần tử. Hãy rút ngắn.",
                    most=bounds.LIST_LENGTH,
                )
            )
        item = quantity.item or quantity.model_copy(update={"type": "record"})
        return each(enumerate(items, 1), lambda pair: self.read(pair[1], item, f"{path}[{pair[0]}]"))

    def _record(self, typed: Mapping[str, Any], quantity: Quantity, path: str) -> Record:
        fields = quantity.fields
        keys = each(typed, lambda key: find_key(str(key), fields, f"{path}."))
        if len(set(keys)) < len(keys):
            raise UnitError(Words("A key stands twice. Keep one.", "Có khóa bị lặp. Hãy giữ lại một."))
        given = dict(zip(keys, typed.values(), strict=True))

        def read(name: str) -> Any:
            if name in given:
                return self.read(given[name], fields[name], f"{path}.{name}")
            if fields[name].default is None and not fields[name].optional:
                text = say(
                    "{path}.{name} is missing: {title} ({form}).",
                    "Thiếu {path}.{name}: {title} ({form}).",
                    path=path,
                    name=name,
                    title=fields[name].title,
                    form=form_of(fields[name]),
                )
                raise InputError(text, f"{path}.{name}")
            return None if fields[name].default is None else default_of(fields[name])

        record = Record(zip(fields, each(fields, read), strict=True))
        record.path, record.fields = path, fields
        record.assumed = frozenset(name for name in fields if name not in given and record[name] is not None)
        return record


def _choice(typed: str, quantity: Quantity) -> str:
    if typed in quantity.choices:
        return typed
    labels = {label: word for word, label in quantity.choices.items() if label}
    for spellings in ({word: word for word in quantity.choices}, quantity.aliases, labels):
        found = {word for spelling, word in spellings.items() if folded(spelling) == folded(typed)}
        if len(found) == 1:
            return found.pop()
    text = say("Use {form}.", "Hãy dùng {form}.", form=form_of(quantity))
    raise UnitError(join([text, nearest(typed, quantity.choices)]))
