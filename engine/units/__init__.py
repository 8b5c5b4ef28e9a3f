"""Units: the one pint registry, reading what people type, and printing it back."""

from .display import figures, measure, pretty, utilisation
from .numbers import NumberStyle, has_decimal_comma, read_number
from .reading import read_measure, read_unit
from .registry import PLAIN, Dimension, Unit, UnitError, quantity, registry, si_unit, unit

__all__ = [
    "PLAIN",
    "Dimension",
    "NumberStyle",
    "Unit",
    "UnitError",
    "figures",
    "has_decimal_comma",
    "measure",
    "pretty",
    "quantity",
    "read_measure",
    "read_number",
    "read_unit",
    "registry",
    "si_unit",
    "unit",
    "utilisation",
]
