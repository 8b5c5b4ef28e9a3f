"""Figures as plain data, which the reports draw."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from numpy.typing import ArrayLike

from .problems import NOTHING, Words

Shape = Literal["curve", "line", "polygon", "circle", "point", "label", "contour"]
Style = Literal["fire", "member", "wall", "opening", "bar", "limit", "plain"]


@dataclass(frozen=True)
class Mark:
    """One thing drawn, in SI units.

    A circle has one point and a `radius`. A contour has grid lines `x` and `y`, and `z[row of y, column of x]`
    (NaN outside the body) in `z_unit`; its `levels` are drawn as heavy lines over the shading. A `label` shape
    prints its text at its point; on any other shape the text goes in the legend.
    """

    shape: Shape
    x: ArrayLike
    y: ArrayLike
    style: Style | None = None
    text: Words = NOTHING
    radius: float = 0.0
    z: ArrayLike | None = None
    z_unit: str = "degC"
    levels: tuple[float, ...] = ()


@dataclass(frozen=True)
class Axis:
    unit: str
    title: Words


@dataclass(frozen=True)
class Figure:
    title: Words
    x: Axis
    y: Axis
    marks: list[Mark] = field(default_factory=list)
    to_scale: bool = False
