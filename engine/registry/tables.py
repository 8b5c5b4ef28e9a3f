"""The standards' tables, read from CSV."""

from __future__ import annotations

import csv
import hashlib
import math
import re
from dataclasses import dataclass
from pathlib import Path

from ..files import read_text
from ..formula.dimensions import TEXT, Kind
from ..formula.parse import FormulaError
from ..units import Unit, unit

Cell = float | str | None
Row = dict[str, Cell]
_HEADING = re.compile(r"([^\[=]+?)\s*(?:=\s*([^\[]+?))?\s*(?:\[(.*)\])?")


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` hold inner values, one row per point; `printed` is the file as it stands, headings first."""

    units: dict[str, Unit | None]
    rows: list[Row]
    printed: list[list[str]]
    digest: str

    @property
    def kind(self) -> Kind:
        return Kind("record", fields={n: Kind("number", u) if u else TEXT for n, u in self.units.items()})


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return None if math.isnan(value) else value


def read_table(path: Path, value_unit: str = "") -> Table:
    """`value_unit` is the unit of cells under headings that spread an axis across the page."""
    lines = [line for line in read_text(path).split("\n") if line.strip() and not line.startswith("#")]
    printed = [[cell.strip() for cell in row] for row in csv.reader(lines)]
    headings = [_HEADING.fullmatch(cell) for cell in printed[0]] if printed else []
    if len(printed) < 2 or not all(headings) or any(len(row) != len(headings) for row in printed):
        raise FormulaError(f"{path.name} needs a row of headings, and rows of as many cells")
    units: dict[str, Unit | None] = {}
    plain: dict[str, list[Cell]] = {}
    spread: list[tuple[str, Cell, list[Cell]]] = []
    for heading, cells in zip(headings, zip(*printed[1:], strict=True), strict=True):
        assert heading
        name, point, written = heading.groups()
        if point is None:
            units[name], plain[name] = _column(cells, written, path)
        else:
            units[name], (at,) = _column((point,), written, path)
            units["value"], values = _column(cells, value_unit or None, path)
            spread.append((name, at, values))
    rows = [{name: cells[i] for name, cells in plain.items()} for i in range(len(printed) - 1)]
    if spread:
        rows = [{**row, name: at, "value": values[i]} for i, row in enumerate(rows) for name, at, values in spread]
    return Table(units, rows, printed, hashlib.sha256(repr(printed).encode()).hexdigest())


def _column(cells: tuple[str, ...], written: str | None, path: Path) -> tuple[Unit | None, list[Cell]]:
    words = [cell for cell in cells if cell and _number(cell) is None]
    if words and written is not None:
        raise FormulaError(f"{path.name} has {words[0]!r} in a column of numbers")
    if words:
        return None, [cell or None for cell in cells]
    counted_in = unit("" if written in (None, "-") else written)
    return counted_in, [counted_in.inward(float(cell)) if cell else None for cell in cells]
