"""A curve that a job gives: pairs of values, a CSV file, or a column of a CFD program's device file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import bounds
from ..files import csv_rows, read_text
from ..problems import Words, join, nearest, quoted, say
from ..registry import Quantity
from ..units import NumberStyle, Unit, UnitError, read_measure, read_unit, unit
from ..units.numbers import split_number, style_of
from ..values import Series

if TYPE_CHECKING:
    from .inputs import Reader

_FORM = Words(
    'Write a file name, { file = "…", column = "…" }, or pairs such as [["0 min", "20 degC"], ["5 min", "576 degC"]].',
    'Hãy viết tên tệp, { file = "…", column = "…" }, hoặc các cặp như [["0 min", "20 degC"], ["5 min", "576 degC"]].',
)


def read_series(typed: Any, quantity: Quantity, reader: Reader) -> Series:
    units = unit(quantity.x), unit(quantity.unit)
    if quantity.x == "degC" and isinstance(typed, str) and not typed.lower().endswith(".csv"):
        # A law of temperature may be one value.
        value = read_measure(typed, units[1], reader.style)
        _check_range(value, quantity)
        return Series(np.array([-273.0, 1e4]), np.array([value, value]))
    if isinstance(typed, str):
        typed = {"file": typed}
    if isinstance(typed, Mapping) and isinstance(typed.get("file"), str) and set(typed) <= {"file", "column"}:
        rows, style = _file_rows(typed["file"], str(typed.get("column", "")), units, reader)
    elif isinstance(typed, list | tuple) and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in typed):
        rows, style = [(number, list(pair)) for number, pair in enumerate(typed, 1)], reader.style
    else:
        raise UnitError(_FORM)
    if not 2 <= len(rows) <= bounds.SERIES_POINTS:
        raise UnitError(
            say("It needs from 2 to {most} points.", "Cần từ 2 đến {most} điểm.", most=bounds.SERIES_POINTS)
        )
    points: list[list[float]] = []
    for line, cells in rows:
        try:
            point = [read_measure(cell, expected, style) for cell, expected in zip(cells, units, strict=True)]
            if points and point[0] <= points[-1][0]:
                raise UnitError(
                    Words("The first column must rise. Sort it.", "Cột đầu phải tăng dần. Hãy sắp xếp lại.")
                )
            _check_range(point[1], quantity)
        except UnitError as error:
            where = say("Row {n}, {cells}:", "Hàng {n}, {cells}:", n=line, cells=quoted("; ".join(map(str, cells))))
            raise UnitError(join([where, error.text])) from None
        points.append(point)
    return Series(*np.array(points).T.copy())


def _check_range(value: float, quantity: Quantity) -> None:
    from .inputs import out_of_range, range_of

    if out_of_range(value, quantity):
        raise UnitError(say("It must be {range}.", "Giá trị phải {range}.", range=range_of(quantity)))


def _file_rows(
    name: str, column: str, units: tuple[Unit, Unit], reader: Reader
) -> tuple[list[tuple[int, list[str]]], NumberStyle]:
    if name not in reader.files:
        if reader.folder is None:
            raise UnitError(Words("The file is not at hand.", "Không có tệp này."))
        reader.files[name] = read_text(reader.folder / name.replace("\\", "/"))
    rows = csv_rows(reader.files[name], name)
    filled = [place for place in range(max((len(row) for _, row in rows), default=0)) if _any_in(rows, place)]
    rows = [(line, [row[place] if place < len(row) else "" for place in filled]) for line, row in rows]
    start = next((i for i, (_, row) in enumerate(rows) if len(row) > 1 and all(map(_is_number, row[:2]))), len(rows))
    # A row that starts with a number is data, however wrong the rest of it.
    while start and re.fullmatch(r"[\d.,]+", "".join(rows[start - 1][1][:1])):
        start -= 1
    headings = [[row[place] for _, row in rows[:start]] for place in range(len(filled))]
    if len(headings) < 2:
        raise UnitError(Words("The file needs two columns of numbers.", "Tệp cần có hai cột số."))
    if len(headings) == 2 and not _fits(headings[0], units[0]) and _fits(headings[1], units[0]):
        headings.reverse()
        rows = [(line, row[::-1]) for line, row in rows]
    places = 0, _column(column, headings)
    written = [_heading_unit(headings[place], expected) for place, expected in zip(places, units, strict=True)]
    style = style_of((cell for _, row in rows[start:] for cell in row), reader.style.decimal)

    def measured(cell: str, heading: str, expected: Unit) -> str:
        if cell[-1:].isdigit() and not heading and expected.text:
            raise UnitError(
                Words(
                    "The file gives no units. Put them in the headings, such as t [min] and theta [°C].",
                    "Tệp không ghi đơn vị. Hãy ghi trong tiêu đề cột, như t [min] và theta [°C].",
                )
            )
        return f"{cell} {heading}" if cell[-1:].isdigit() else cell

    return [(line, list(map(measured, (row[p] for p in places), written, units))) for line, row in rows[start:]], style


def _any_in(rows: list[tuple[int, list[str]]], place: int) -> bool:
    """A column of remarks, with no number in it, is left out."""
    return any(place < len(row) and _is_number(row[place]) for _, row in rows)


def _is_number(cell: str) -> bool:
    try:
        return len(split_number(cell, NumberStyle("."))[1]) < 6
    except UnitError:
        return False


def _column(wanted: str, headings: list[list[str]]) -> int:
    if not wanted and len(headings) == 2:
        return 1
    names = [[re.sub(r"\s*[\[(].*", "", cell) for cell in cells] + cells for cells in headings]
    found = [place for place, own in enumerate(names) if place and wanted.strip().lower() in map(str.lower, own)]
    if wanted and len(found) == 1:
        return found[0]
    listed = [cells[-1] for cells in headings[1:] if cells]
    text = say(
        'Name one of its columns with {{ file = "…", column = "…" }}: {listed}.',
        'Hãy chọn một cột bằng {{ file = "…", column = "…" }}: {listed}.',
        listed=", ".join(listed[:20]),
    )
    raise UnitError(join([text, nearest(wanted, listed)]))


def _fits(cells: list[str], expected: Unit) -> bool:
    try:
        return bool(read_unit(_heading_unit(cells, expected), expected))
    except UnitError:
        return False


def _heading_unit(cells: list[str], expected: Unit) -> str:
    """A unit in brackets, or on a row of its own as FDS writes it."""
    for cell in reversed(cells):
        bracketed = re.search(r"\[(.+)\]|\((.+)\)", cell)
        if bracketed:
            return (bracketed[1] or bracketed[2]).strip()
    for cell in reversed(cells):
        written = re.split(r"[,_ ]", cell)[-1]
        try:
            if written and read_unit(written, expected):
                return written
        except UnitError:
            continue
    return ""
