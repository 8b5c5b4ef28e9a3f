"""The one pint registry, and what the engine keeps of a unit."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..problems import Words, quoted, say

# Powers of length, mass, time and temperature.
Dimension = tuple[float, ...]
PLAIN: Dimension = (0.0, 0.0, 0.0, 0.0)
_BASES = {"[length]": "m", "[mass]": "kg", "[time]": "s", "[temperature]": "K"}
# pint works out any arithmetic in a unit, so it is only shown names with small powers.
_POWER = re.compile(r"(?:\^|\*\*) ?-?\d{1,2}(?:\.\d{1,4})?(?![\d.]| ?(?:\^|\*\*))")
_NAMES = re.compile(r"(?:1 ?/)?(?:[A-Za-z_%µ/() ]|\*(?!\*))*")


class UnitError(ValueError):
    """A number or unit cannot be read. The caller adds the field's name."""

    def __init__(self, text: Words) -> None:
        super().__init__(text.en)
        self.text = text


@dataclass(frozen=True)
class Unit:
    """A number in this unit times `factor` is the value held inside: SI, but Celsius stays Celsius."""

    text: str
    factor: float
    dimension: Dimension

    def inward(self, number: float) -> float:
        # Rounded so that 300 mm, 30 cm and 0.3 m are the same float.
        return float(f"{number * self.factor:.15g}")

    def outward(self, value: Any) -> Any:
        if isinstance(value, float):
            return float(f"{value / self.factor:.15g}")
        return value / self.factor


@cache
def registry() -> Any:
    """pint's application registry, so that results mix with a user's own `pint.Quantity`."""
    import pint

    return pint.get_application_registry()


@cache
def unit(text: str) -> Unit:
    """A unit as pint spells it."""
    if not text:
        return Unit("", 1.0, PLAIN)
    unknown = UnitError(say("{text} is not a known unit.", "{text} không phải đơn vị đã biết.", text=quoted(text)))
    if len(text) > 60 or not _NAMES.fullmatch(_POWER.sub("", text)):
        raise unknown
    try:
        parsed = registry().parse_units("delta_degC" if text == "degC" else text)
        factor = float(f"{registry().Quantity(1.0, parsed).to_base_units().magnitude:.15g}")
        powers = dict(parsed.dimensionality)
    except Exception:  # pint's tokenizer raises many unrelated types
        raise unknown from None
    if not set(powers) <= set(_BASES):
        raise unknown
    return Unit(text, factor, tuple(float(powers.get(base, 0)) for base in _BASES))


def quantity(value: Any, shown_in: Unit) -> Any:
    """An inner value as a pint quantity."""
    return registry().Quantity(shown_in.outward(value), shown_in.text)


@cache
def si_unit(dimension: Dimension) -> Unit:
    """The unit in which to show a value that no declaration names."""
    for text in ("", "m", "kN", "kN*m", "MPa", "W", "W/m^2", "min"):
        if unit(text).dimension == dimension:
            return unit(text)
    powers = zip(_BASES.values(), dimension, strict=True)
    text = "*".join(base if power == 1 else f"{base}^{power:.4g}" for base, power in powers if power)
    return Unit(text, 1.0, dimension)
