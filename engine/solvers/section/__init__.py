"""Mechanics of a hot cross-section: stress block, fibres and plastic moment."""

from .block import Bars, BlockSection, State
from .fibres import STRAINS, Curve, FibreSection, stress_table
from .plastic import plastic_moment
from .region import Region

__all__ = [
    "STRAINS",
    "Bars",
    "BlockSection",
    "Curve",
    "FibreSection",
    "Region",
    "State",
    "plastic_moment",
    "stress_table",
]
