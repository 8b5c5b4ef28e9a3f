"""What a conduction problem is made of. Metres, seconds, watts and degrees Celsius throughout."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Law = Callable[[Array], ArrayLike]
Flux = Callable[[Array, Array, float], ArrayLike]
Side = Literal["bottom", "top", "left", "right", "round"]
Box = tuple[float, float, float, float]


class HeatError(Exception):
    """A problem that cannot be solved. `code` says why and `place` says where, for the caller to word."""

    def __init__(self, code: str, **place: float | str) -> None:
        super().__init__(f"{code}: {place}")
        self.code = code
        self.place = place


@dataclass(frozen=True, eq=False)
class Material:
    """Laws of temperature, asked only inside `valid` and held at their end values beyond it."""

    name: str
    capacity: Law
    """Density times specific heat, J/m³K."""
    conductivity: Law
    emissivity: float
    valid: tuple[float, float] = (-np.inf, np.inf)


@dataclass(frozen=True)
class Face:
    """The condition on every outer edge that looks toward `side`. A later face overrides an earlier one.

    `flux(t, theta, emissivity)` is the net heat flux into a surface at `theta`, in W/m². It must be
    a function of time less a function of `theta`, as convection and grey radiation are. An edge with
    no flux is adiabatic, and so are the walls of closed voids.
    """

    side: Side
    flux: Flux | None
    heated: bool = False
    within: Box | None = None
    """Keeps the face to the edges inside (y0, z0, y1, z1)."""


@dataclass(frozen=True)
class Part:
    """A rectangle (y0, z0, y1, z1). It replaces earlier parts under it; no material cuts a hole."""

    box: Box
    material: Material | None


@dataclass(frozen=True)
class Layer:
    thickness: float
    material: Material


@dataclass(frozen=True)
class Rectangles:
    parts: tuple[Part, ...]


@dataclass(frozen=True)
class Slab:
    """Layers from the bottom up, the first starting at z = `bottom`."""

    layers: tuple[Layer, ...]
    bottom: float = 0.0


@dataclass(frozen=True)
class Disc:
    """Rings from the centre out, with the one face `round`."""

    layers: tuple[Layer, ...]
    centre: tuple[float, float] = (0.0, 0.0)


Shape = Rectangles | Slab | Disc


def materials_of(shape: Shape) -> tuple[Material, ...]:
    pieces = shape.parts if isinstance(shape, Rectangles) else shape.layers
    return tuple(dict.fromkeys(piece.material for piece in pieces if piece.material is not None))
