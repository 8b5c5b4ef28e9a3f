"""Units as engineers type them. The expected dimension decides what `W/mK` or `3 T` means."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice, product

from ..problems import quoted, say
from .display import pretty
from .numbers import NumberStyle, split_number, tidy
from .registry import PLAIN, Unit, UnitError, unit

_SAME = "mm cm dm m km kg g s min h N kN MN daN kgf tf Pa kPa MPa GPa J kJ MJ GJ W kW MW K"
_SYMBOLS: dict[str, tuple[str, ...]] = {symbol: (symbol,) for symbol in _SAME.split()} | {
    "C": ("K",),
    # In Vietnamese practice T and kG are weights.
    "T": ("tf", "tonne"),
    "t": ("tonne",),
    "kG": ("kgf", "kg"),
    "tấn": ("tf", "tonne"),
    **dict.fromkeys(["giây", "giay", "sec", "secs"], ("s",)),
    **dict.fromkeys(["phút", "phut", "ph", "mins"], ("min",)),
    **dict.fromkeys(["giờ", "gio", "hr", "hrs"], ("h",)),
}
_FOLDED = {symbol.lower(): names for symbol, names in _SYMBOLS.items() if symbol not in ("T", "kG")}
_CELSIUS = re.compile(r"(?:°|o|deg|degrees?[ _]|độ|do) ?c(?:elsius)?\b|\bcelsius\b", re.IGNORECASE)
_FACTOR = re.compile(r"([^\W\d_]+)(?:\^?(-?\d(?:[.,]\d+)?))?|([/()])|[ *.]")
_CLASS = re.compile(r"(?:REI|RE|EI|R|E|I)(?:-?M)?[ -]?(\d{1,3})", re.IGNORECASE)
_ANGLES = dict.fromkeys(["deg", "°", "độ", "degree", "degrees"], "deg") | {"rad": "rad", "radian": "rad"}
_Factors = list[tuple[str, float]]


def _normal(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°").replace("½", "^0.5"))
    text = re.sub(r"[·⋅×∙]", "*", tidy(text)).replace("**", "^")
    text = re.sub(r" ?\^ ?", "^", _CELSIUS.sub("C", text.replace("delta_", "")).replace("°K", "K"))
    text = re.sub(r"\^?\(?(-?)1/2\)|\^?(-?)1/2", lambda found: f"^{found[1] or found[2] or ''}0.5", text)
    return re.sub(r"^1 ?/", "/", re.sub(r"\^\((-?[\d.]+)\)", r"^\1", text))


def _spellings(letters: str, symbols: dict[str, tuple[str, ...]]) -> Iterator[list[str]]:
    """Every way to read run-together letters as symbols."""
    if not letters:
        yield []
    for end in range(1, min(len(letters), 4) + 1):
        for name in symbols.get(letters[:end], ()):
            for rest in _spellings(letters[end:], symbols):
                # Two of a kind never run together: mm is no square metre.
                if all(unit(name).dimension != unit(other).dimension for other in rest):
                    yield [name, *rest]


def _readings(text: str, symbols: dict[str, tuple[str, ...]]) -> Iterator[_Factors]:
    """As engineers write, all that follows a slash divides."""
    pieces = list(_FACTOR.finditer(text))
    if "".join(piece[0] for piece in pieces) != text or len(pieces) > 16:
        return
    sign, options = 1.0, []
    for piece in pieces:
        if piece[3] == "/":
            sign = -1.0
        elif piece[1]:
            power = float((piece[2] or "1").replace(",", "."))
            ways = _spellings(piece[1], symbols) if len(piece[1]) <= 8 else ()
            options.append([[*((name, sign) for name in way[:-1]), (way[-1], sign * power)] for way in ways])
    for choice in islice(product(*options), 200):
        yield [factor for factors in choice for factor in factors]


def _factors(text: str, symbols: dict[str, tuple[str, ...]], expected: Unit) -> set[float]:
    fitting = [
        reading
        for reading in _readings(text, symbols)
        if expected.dimension
        == tuple(sum(unit(name).dimension[i] * power for name, power in reading) for i in range(len(PLAIN)))
    ]
    fewest = min(map(len, fitting), default=0)
    return {
        float(f"{math.prod(unit(name).factor ** power for name, power in reading):.15g}")
        for reading in fitting
        if len(reading) == fewest
    }


def _temperature(text: str, expected: Unit) -> tuple[float, float] | None:
    scale = {"c": "degC", "k": "K", "kelvin": "K"}.get(_normal(text).lower())
    if scale is None:
        return None
    return 1.0, {("K", "degC"): -273.15, ("degC", "K"): 273.15}.get((scale, expected.text), 0.0)


def _conversion(text: str, expected: Unit) -> tuple[float, float] | None:
    if expected.dimension == unit("K").dimension:
        return _temperature(text, expected)
    if expected.text in ("deg", "rad"):
        angle = _ANGLES.get(text.lower().replace("º", "°"))
        return (unit(angle).factor, 0.0) if angle else None
    if expected.dimension == PLAIN:
        factor = {"%": 0.01, "percent": 0.01, "‰": 0.001, "-": 1.0, "dimensionless": 1.0}.get(text)
        return (factor, 0.0) if factor else None
    normal = _normal(text)
    found = _factors(normal, _SYMBOLS, expected)
    if not found:
        # Both readings count, so that mPa, which may be a slip for MPa, is refused.
        found = _factors(normal.lower(), _FOLDED, expected)
        with suppress(UnitError):
            if unit(text).dimension == expected.dimension:
                found.add(unit(text).factor)
    return (found.pop(), 0.0) if len(found) == 1 else None


@lru_cache(maxsize=4096)
def read_unit(text: str, expected: Unit) -> tuple[float, float]:
    """The factor and offset that take a number in a typed unit to the inner value."""
    if not text and not expected.text:
        return 1.0, 0.0
    if not text:
        raise UnitError(
            say(
                'The unit is missing. Write it after the number, in quotes, such as "… {unit}".',
                'Thiếu đơn vị. Hãy viết đơn vị sau con số, trong dấu nháy, như "… {unit}".',
                unit=pretty(expected.text),
            )
        )
    found = _conversion(text, expected)
    if found:
        return found
    if not expected.text:
        raise UnitError(
            say(
                "It is a pure number: leave out {text}.",
                "Đây là số không thứ nguyên: hãy bỏ {text}.",
                text=quoted(text),
            )
        )
    raise UnitError(
        say(
            "{text} is not a unit of this quantity. Use {unit} or another unit of its kind.",
            "{text} không phải đơn vị của đại lượng này. Hãy dùng {unit} hoặc đơn vị cùng loại.",
            text=quoted(text),
            unit=pretty(expected.text),
        )
    )


def read_measure(typed: object, expected: Unit, style: NumberStyle) -> float:
    """The inner value of a text, a bare number or a pint quantity."""
    if hasattr(typed, "magnitude") and hasattr(typed, "units"):
        spelt = format(typed.units, "~C").replace("Δ", "")
        number, written = split_number(f"{typed.magnitude}", NumberStyle("."))
        written = written or spelt
    elif isinstance(typed, str):
        rating = _CLASS.fullmatch(tidy(typed)) if expected.dimension == unit("s").dimension else None
        number, written = (float(rating[1]), "min") if rating else split_number(typed, style)
    else:
        number, written = split_number(str(typed), NumberStyle("."))
    factor, offset = read_unit(written, expected)
    return float(f"{number * factor + offset:.15g}")
