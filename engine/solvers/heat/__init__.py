"""Transient nonlinear heat conduction in slabs, discs and unions of rectangles."""

from .field import Field, Snapshot, first_crossing
from .model import Disc, Face, HeatError, Layer, Material, Part, Rectangles, Shape, Slab
from .solve import MAX_CELLS, Problem

__all__ = [
    "MAX_CELLS",
    "Disc",
    "Face",
    "Field",
    "HeatError",
    "Layer",
    "Material",
    "Part",
    "Problem",
    "Rectangles",
    "Shape",
    "Slab",
    "Snapshot",
    "first_crossing",
]
