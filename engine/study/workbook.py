"""The rows of a CSV or XLSX file, as text."""

from __future__ import annotations

import io
import unicodedata
import warnings
import zipfile
from pathlib import Path
from typing import Any

from .. import bounds
from ..extras import need
from ..files import csv_rows, read_bytes, read_text, separator_of
from ..problems import InputError, say
from ..units.numbers import unambiguous

Rows = list[tuple[int, list[str]]]


class Number(str):
    """A cell that the workbook holds as a number, and which so says nothing of the decimal mark."""


def _text(cell: Any, worked: Any) -> str:
    # A formula with no saved result stays a formula, and is refused. Read as blank, it would leave the job's value.
    value = cell.value if worked.value is None and worked.data_type != "str" else worked.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return unicodedata.normalize("NFC", str(value)).strip()
    return Number(f"{unambiguous(value * 100)} %" if "%" in (worked.number_format or "") else unambiguous(value))


def _sheets(data: bytes) -> list[Rows]:
    openpyxl = need("openpyxl", "office")
    if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > bounds.WORKBOOK_BYTES:
        raise ValueError(f"it unpacks to more than {bounds.WORKBOOK_BYTES // 10**6} MB")

    def cells(results: bool) -> list[list[Any]]:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        for sheet in shown:
            # Some programs save a wrong size, which would hide rows.
            sheet.reset_dimensions()
        return [[row[: bounds.SCHEDULE_COLUMNS + 1] for row in sheet.iter_rows()] for sheet in shown]

    written = cells(False)
    formulas = any(cell.data_type == "f" for sheet in written for row in sheet for cell in row)
    found = []
    for pair in zip(written, cells(True) if formulas else written, strict=True):
        rows = ((line, list(map(_text, *row))) for line, row in enumerate(zip(*pair, strict=True), 1))
        found.append([(line, row) for line, row in rows if any(row)])
    return found


def sheets(path: Path) -> tuple[list[Rows], bool]:
    """Each visible sheet's rows that hold anything, and whether semicolons part them. A CSV file is one sheet."""
    data = read_bytes(path)
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        content = read_text(path)
        return [csv_rows(content, path.name)], separator_of(content) == ";"
    try:
        with warnings.catch_warnings(action="ignore"):
            return _sheets(data), False
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in the zip, the XML or the library, in many ways.
        text = say(
            "{name} cannot be read as a workbook ({why}). Save it again as .xlsx or CSV, with no password.",
            "Không đọc được bảng tính {name} ({why}). Hãy lưu lại dạng .xlsx hoặc CSV, không đặt mật khẩu.",
            name=path.name,
            why=str(error)[:200],
        )
        raise InputError(text, "schedule") from None
