"""A schedule of members: which row is the header, what each column means, and what each cell says."""

from __future__ import annotations

import re
import tomllib
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from .. import bounds
from ..evaluate import Job
from ..evaluate.inputs import each, find_key, folded
from ..evaluate.job import TITLE_BLOCK
from ..problems import NOTHING, InputError, Words, join, quoted, say
from ..registry import Quantity
from ..units import NumberStyle, UnitError, read_unit, unit
from ..units.numbers import split_number, style_of, tidy, unambiguous
from .workbook import Number, Rows, sheets

_OWN = {"name": "name", "ten": "name", "job": "job"} | {key: key for key in ("title", "annex", *TITLE_BLOCK)}
_HEADING = re.compile(r"(.+?)\s*(?:\[(?!\d+\])(.*)\]|\((.*)\))?")
_TITLE_ROWS = 50


@dataclass(frozen=True)
class Column:
    """`key` is `name`, `job` or a key of the job. A column with none is only carried through."""

    heading: str
    key: str = ""
    unit: str = ""
    declared: Quantity | None = None


@dataclass
class Row:
    line: int
    name: str
    job: str = ""
    changes: dict[str, Any] = field(default_factory=dict)
    carried: list[str] = field(default_factory=list)
    fault: Words | None = None


@dataclass
class Schedule:
    rows: list[Row]
    carried: list[str]
    warnings: list[Words]


def _squashed(text: str) -> str:
    return re.sub(r"[\s._-]+", "", text)


def _key(label: str, job: Job, has_unit: bool) -> str:
    """The quantity that a heading names, in full or without its topic."""
    quantities = job.registry.quantities
    for names, spelt in ((quantities, str), (job.typed, _short), (quantities if has_unit else (), _short)):
        found = [name for name in names if _squashed(spelt(name)).lower() == _squashed(folded(label))]
        exact = [name for name in found if _squashed(label).endswith(_squashed(_short(name)))]
        if len(found) == 1 or len(exact) == 1:
            return (found if len(found) == 1 else exact)[0]
        if len({name.lower() for name in found}) == 1:
            return find_key(found[0].upper(), found)
    topic = re.split(r"[._]", folded(label))[0]
    misspelt = get_close_matches(folded(label), [n.lower() for name in job.typed for n in (name, _short(name))], 1, 0.8)
    under_topic = topic != folded(label) and any(name.startswith(f"{topic}.") for name in quantities)
    in_some_topic = "_" in label and any(_short(name).lower() == label.lower() for name in quantities)
    if has_unit or re.search(r"\w\.\w", label) or misspelt or under_topic or in_some_topic:
        return find_key(label, quantities)
    return ""


def _short(name: str) -> str:
    return name.partition(".")[2]


def _column(heading: str, job: Job) -> Column:
    found = _HEADING.fullmatch(tidy(heading)[:200])
    if not found:
        return Column(heading)
    label, written = found[1], (found[2] or found[3] or "").strip()
    if folded(label) in _OWN:
        return Column(heading, _OWN[folded(label)])
    head, _, rest = label.partition("[")
    key = _key(head.strip(), job, bool(written or rest))
    if not key:
        return Column(heading)
    declared = job.registry.quantities[key]
    if rest:
        key += "[" + rest.replace(" ", "")
        for name in re.findall(r"\.\s*(\w+)", rest):
            declared = declared.fields[find_key(name, declared.fields, f"{head}[…].")]
    return _with_unit(Column(heading, key, "", declared), written)


def _with_unit(column: Column, written: str) -> Column:
    if written in ("", "-", "–") or not (column.declared and column.declared.numeric):
        return column
    try:
        read_unit(written, unit(column.declared.unit))
    except UnitError as error:
        where = say("Column {heading}:", "Cột {heading}:", heading=quoted(column.heading))
        raise InputError(join([where, error.text]), column.key) from None
    return Column(column.heading, column.key, written, column.declared)


def _header(rows: Rows, job: Job) -> int | None:
    """The first row with the most headings that mean something."""

    def means(cell: str) -> bool:
        try:
            return _column(cell, job).key not in ("", "title", "annex", *TITLE_BLOCK)
        except InputError:
            return False

    counts: list[int] = []
    for _, cells in rows[:_TITLE_ROWS]:
        counts.append(sum(means(cell) for cell in cells if cell and not cell[0].isdigit()))
        if counts[-1] > 1:
            break
    return counts.index(max(counts)) if any(counts) else None


def _typed(cell: str, column: Column, style: NumberStyle) -> Any:
    """A cell as a job would type it."""
    if column.declared and column.declared.numeric and re.match(r"[-+−–]? ?[.,]?\d", cell):
        number, written = split_number(cell, style)
        return f"{unambiguous(number)} {written or column.unit}".strip()
    if column.declared and cell.startswith(("[", "{")):
        try:
            return tomllib.loads(f"v = {cell}")["v"]
        except (ValueError, RecursionError):
            pass
    return str(cell)


def _row(line: int, cells: list[str], columns: list[Column], style: NumberStyle) -> Row:
    pairs = list(zip(columns, cells + [""] * len(columns), strict=False))
    own = {column.key: str(cell) for column, cell in pairs if column.key in ("name", "job")}
    row = Row(line, own.get("name") or f"#{line}", own.get("job", ""))
    row.carried = [str(cell) for column, cell in pairs if column.heading and not column.key]
    stray = [cell for column, cell in pairs if cell and not column.heading] + list(filter(None, cells[len(columns) :]))
    if stray:
        row.fault = say(
            "{cell} stands under no heading. Give its column one, or put a number with a decimal comma in quotes.",
            "{cell} không thuộc cột nào. Hãy đặt tiêu đề cho cột, hoặc đặt số có dấu phẩy thập phân trong dấu nháy.",
            cell=quoted(stray[0]),
        )
    for column, cell in pairs:
        if cell and column.key not in ("", "name", "job"):
            try:
                row.changes[column.key] = _typed(cell, column, style)
            except UnitError as error:
                row.fault = join([row.fault or NOTHING, Words(*[f"{column.key} = {quoted(cell)}:"] * 2), error.text])
    return row


def _refuse(path: Path, en: str, vi: str, **values: object) -> InputError:
    return InputError(say("{file}: " + en, "{file}: " + vi, file=path.name, **values), "schedule")


def _is_units(cells: list[str], columns: list[Column]) -> bool:
    filled = [(cell, column) for cell, column in zip(cells, columns, strict=False) if cell and cell != "-"]
    try:
        return all(
            c.declared and c.unit in ("", cell.strip("[]()")) and _with_unit(c, cell.strip("[]()")).unit
            for cell, c in filled
        ) and not any(re.match(r"\d(?!/)", cell) for cell, _ in filled)
    except InputError:
        return False


def read_schedule(path: Path, job: Job) -> Schedule:
    tables, semicolons = sheets(path)
    found = [(rows, start) for rows in tables if (start := _header(rows, job)) is not None]
    if len(found) > 1:
        raise _refuse(
            path,
            "{n} sheets hold a schedule. Keep one, or hide the others.",
            "có {n} trang tính chứa bảng kê. Hãy giữ một trang, hoặc ẩn các trang khác.",
            n=len(found),
        )
    if not found:
        raise _refuse(
            path,
            "no header row was found. Head the columns as: name, protection.d_p [mm].",
            "không tìm thấy hàng tiêu đề. Hãy đặt tên cột như: name, protection.d_p [mm].",
        )
    rows, start = found[0]
    header, body = rows[start][1], rows[start + 1 :]
    if len(body) > bounds.SCHEDULE_ROWS or len(header) > bounds.SCHEDULE_COLUMNS:
        most = f"{bounds.SCHEDULE_ROWS} × {bounds.SCHEDULE_COLUMNS}"
        raise _refuse(
            path,
            "it is larger than the limit of {most} cells. Split it.",
            "lớn hơn giới hạn {most} ô. Hãy chia nhỏ.",
            most=most,
        )
    columns: list[Column] = each(header, lambda heading: _column(heading, job))
    keys = [column.key for column in columns if column.key]
    for key in keys:
        if keys.count(key) > 1:
            raise _refuse(
                path, "two columns give {key}. Keep one.", "có hai cột cùng là {key}. Hãy giữ lại một.", key=key
            )
    if body and _is_units(body[0][1], columns):
        units = body.pop(0)[1] + [""] * len(columns)
        columns = [_with_unit(column, cell.strip("[]()")) for column, cell in zip(columns, units, strict=False)]
    if not body:
        raise _refuse(
            path,
            "there is no row under the header. Add one for each member.",
            "không có hàng nào dưới tiêu đề. Hãy thêm một hàng cho mỗi cấu kiện.",
        )
    numeric = [place for place, column in enumerate(columns) if column.declared and column.declared.numeric]
    numbers = {cells[p] for _, cells in body for p in numeric if p < len(cells) and not isinstance(cells[p], Number)}
    style = style_of(numbers, job.settings.get("decimal"))
    # Excel writes semicolons where the decimal mark is a comma, and there 1.200 may be a thousand times more.
    style = NumberStyle(style.decimal, style.commas or semicolons)
    carried = [column.heading for column in columns if column.heading and not column.key]
    warnings = [
        say(
            "Column {h} is no key of a job. It is copied and not used.",
            "Cột {h} không phải khóa của bài toán. Cột này được chép lại và không được dùng.",
            h=quoted(heading),
        )
        for heading in carried
    ]
    return Schedule([_row(line, cells, columns, style) for line, cells in body], carried, warnings)
