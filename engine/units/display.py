"""Numbers and units as a report prints them."""

from __future__ import annotations

import math
import re
from functools import cache

from .registry import Unit

SUPERSCRIPT = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_NAMES = {"degC": "°C", "delta_degC": "K", "deg": "°", "1/m": "m⁻¹"}


@cache
def pretty(text: str) -> str:
    """`W/(m^2*K)` as W/(m²·K)."""
    if text in _NAMES:
        return _NAMES[text]
    text = text.replace("**", "^").replace("^0.5", "^½").replace("delta_degC", "K").replace("*", "·")
    return re.sub(r"\^(-?\d+)(?![.\d])", lambda found: found[1].translate(SUPERSCRIPT), text)


def figures(number: float, digits: int = 4, lang: str = "en") -> str:
    """A number to so many significant figures, never rounding its whole part."""
    if not math.isfinite(number):
        return "?" if math.isnan(number) else "∞" if number > 0 else "−∞"
    if number == 0:
        return "0"
    power = math.floor(math.log10(abs(number)))
    if -4 <= power < 7:
        # The nudge rounds a typed half up, as people do, whatever its binary form.
        text = f"{number * (1 + 4e-16):.{max(digits - 1 - power, 0)}f}"
        text = text.rstrip("0").rstrip(".") if "." in text else text
    else:
        mantissa, _, exponent = f"{number:.{digits - 1}e}".partition("e")
        text = f"{mantissa.rstrip('0').rstrip('.')}×10{str(int(exponent)).translate(SUPERSCRIPT)}"
    text = text.replace("-", "−")
    return text.replace(".", ",") if lang == "vi" else text


def utilisation(number: float, lang: str = "en") -> str:
    """Three decimals, or as many as it takes for a failure not to read as 1."""
    if not 0.001 <= number < 1000:
        return figures(number, 3, lang)
    places = 3
    while number > 1 + 1e-12 and round(number, places) <= 1:
        places += 1
    text = f"{number:.{places}f}"
    return text.replace(".", ",") if lang == "vi" else text


def measure(value: float, shown_in: Unit, digits: int = 4, lang: str = "en") -> str:
    """An inner value with its unit."""
    number = figures(float(value) / shown_in.factor, digits, lang)
    name = "phút" if lang == "vi" and shown_in.text == "min" else pretty(shown_in.text)
    return number + name if name in ("", "°") else f"{number} {name}"
