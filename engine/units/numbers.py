"""Numbers as people type them. Nothing ambiguous is guessed."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from ..problems import quoted, say
from .registry import UnitError

_TIDY = str.maketrans(
    dict.fromkeys("−–‒‑﹣－", "-")
    | dict.fromkeys("\u00a0\u202f\u2009\u2007\t", " ")
    | {"\u200b": "", "’": "'"}
    | dict(zip("０１２３４５６７８９．，", "0123456789.,", strict=True))
)
_NUMBER = re.compile(
    r"([+-]?) ?([1-9]\d{0,2}(?:[ ']\d{3}(?!\d))+(?:[.,]\d+)?|\d+(?:[.,]\d+)*\.?|[.,]\d+)([eE][+-]?\d{1,3}(?!\d))?",
    re.ASCII,
)
_SWAP = str.maketrans(".,", ",.")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}


@dataclass(frozen=True)
class NumberStyle:
    """`decimal` is the settled mark, if any; `commas` says that the file uses decimal commas somewhere."""

    decimal: str | None = None
    commas: bool = False


def tidy(text: str) -> str:
    return " ".join(text.translate(_TIDY).split())


def has_decimal_comma(text: str) -> bool:
    """Whether the text starts with a number whose comma can only be a decimal mark."""
    found = _NUMBER.match(tidy(text))
    if not found or found[2].count(",") != 1:
        return False
    return found[2].rfind(",") > found[2].rfind(".") and not _GROUPED[","].fullmatch(found[2])


def _plain(digits: str, style: NumberStyle) -> str:
    marks = [char for char in digits if char in ".,"]
    if not marks:
        return digits
    mark = marks[-1]
    if len(marks) > 1:
        whole, _, fraction = (digits, "", "") if marks[0] == mark else digits.rpartition(mark)
        if not _GROUPED[marks[0]].fullmatch(whole):
            raise _not_a_number(digits)
        return f"{whole.replace(marks[0], '')}.{fraction}"
    if _GROUPED[mark].fullmatch(digits):
        if style.decimal is None and (mark == "," or style.commas):
            raise UnitError(
                say(
                    "{digits} could mean {whole} or a little over {units}. Write it without a thousands mark, "
                    'or put decimal = "," or decimal = "." at the top of the job.',
                    "{digits} có thể hiểu là {whole} hoặc hơn {units} một chút. Hãy viết không có dấu phân cách "
                    'hàng nghìn, hoặc ghi decimal = "," hay decimal = "." ở đầu tệp bài toán.',
                    digits=digits,
                    whole=digits.replace(mark, ""),
                    units=digits.partition(mark)[0],
                )
            )
        if style.decimal not in (None, mark):
            return digits.replace(mark, "")
    return digits.replace(",", ".")


def _not_a_number(text: str) -> UnitError:
    return UnitError(
        say(
            "{text} is not a finite number. Write digits, such as 25 or 2.5.",
            "{text} không phải số hữu hạn. Hãy viết bằng chữ số, như 25 hoặc 2,5.",
            text=quoted(text),
        )
    )


def split_number(text: str, style: NumberStyle) -> tuple[float, str]:
    """The leading number, and what follows it."""
    text = tidy(text)
    found = _NUMBER.match(text)
    if not found:
        raise _not_a_number(text)
    digits = found[2].rstrip(".")
    spaced = digits.replace(" ", "").replace("'", "")
    # After space-grouped thousands, any mark left is the decimal mark.
    plain = spaced.replace(",", ".") if spaced != digits else _plain(digits, style)
    number = float(found[1] + plain + (found[3] or ""))
    if not math.isfinite(number):
        raise _not_a_number(text)
    return number + 0.0, text[found.end() :].strip()


def unambiguous(number: float) -> str:
    """A number as text that reads back the same under any decimal mark."""
    return re.sub(r"^-?[1-9]\d{0,2}\.\d{3}$", r"\g<0>0", f"{number:.15g}")


def read_number(text: str, style: NumberStyle) -> float:
    number, rest = split_number(text, style)
    if rest:
        raise _not_a_number(text)
    return number


def style_of(texts: Iterable[str], decimal: str | None = None) -> NumberStyle:
    """The style of a table, whose other numbers settle the decimal mark unless they disagree."""
    commas = points = False
    for text in texts:
        commas = commas or ("," in text and has_decimal_comma(text))
        points = points or ("." in text and has_decimal_comma(text.translate(_SWAP)))
    return NumberStyle(decimal if commas == points else "," if commas else ".", commas)
