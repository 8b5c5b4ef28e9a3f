"""Tables as CSV or XLSX files, in which text stays text."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..extras import need
from ..files import replacing
from ..problems import InputError, printable, say

SHEETS = ("csv", "xlsx")
_FILLS = {"pass": "C6EFCE", "fail": "FFC7CE", "out_of_scope": "FFEB9C", "error": "F4B084", "no_convergence": "F4B084"}
_EXCEL_ROWS, _EXCEL_CHARACTERS = 1_048_575, 32_000


def value_cell(value: Any, state: str = "", lang: str = "en") -> Any:
    """A bound is text, so that no formula can take it for the value."""
    if state == "more_than" and value is not None:
        return f"> {value:.6g}".replace(".", "," if lang == "vi" else ".")
    if isinstance(value, float) and not math.isfinite(value):
        return "" if math.isnan(value) else "inf"
    return state if value is None else value


def _csv(path: Path, rows: Iterable[Sequence[Any]], lang: str) -> None:
    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return f"{value:.12g}".replace(".", "," if lang == "vi" else ".")
        if isinstance(value, str):
            return ("'" if value.lstrip().startswith(("=", "+", "-", "@")) else "") + printable(value)
        return value

    # Excel needs the byte order mark to read UTF-8, and semicolons where the decimal mark is a comma.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=";" if lang == "vi" else ",").writerows(map(cell, row) for row in rows)


def _xlsx(path: Path, tables: dict[str, Iterable[Sequence[Any]]]) -> None:
    openpyxl = need("openpyxl", "office")
    book, styles = openpyxl.Workbook(write_only=True), openpyxl.styles
    fills = {verdict: styles.PatternFill("solid", fgColor=colour) for verdict, colour in _FILLS.items()}

    def cells(sheet: Any, head: Sequence[Any], row: Sequence[Any]) -> Iterator[Any]:
        for heading, value in zip(head, row, strict=True):
            if not isinstance(value, str) or not value:
                yield None if value == "" else value
                continue
            cell = openpyxl.cell.WriteOnlyCell(sheet, printable(value)[:_EXCEL_CHARACTERS])
            cell.data_type = "s"
            if row is head:
                cell.font = styles.Font(bold=True)
            elif heading == "verdict" and value in fills:
                cell.fill = fills[value]
            yield cell

    for title, table in tables.items():
        sheet, rows = book.create_sheet(title), iter(table)
        head = next(rows)
        sheet.freeze_panes = "B2"
        for place, heading in enumerate(head, 1):
            width = {"message": 60, "governing_clause": 26}.get(heading, max(len(heading) + 3, 14))
            sheet.column_dimensions[openpyxl.utils.get_column_letter(place)].width = width
        sheet.append(list(cells(sheet, head, head)))
        for row in rows:
            sheet.append(list(cells(sheet, head, row)))
    book.save(path)


def write_sheets(path: Path, tables: dict[str, Iterable[Sequence[Any]]], count: int, lang: str) -> None:
    """Each table starts with its headings, and has `count` rows at most. A CSV file holds only the first."""
    if path.suffix.lower() == ".xlsx" and count > _EXCEL_ROWS:
        text = say(
            "Excel holds {most} rows. Write {n} rows as .csv.",
            "Excel chỉ chứa {most} hàng. Hãy ghi {n} hàng dưới dạng .csv.",
            most=_EXCEL_ROWS,
            n=count,
        )
        raise InputError(text, "-o")
    with replacing(path) as scratch:
        if path.suffix.lower() == ".xlsx":
            _xlsx(scratch, tables)
        else:
            _csv(scratch, next(iter(tables.values())), lang)
