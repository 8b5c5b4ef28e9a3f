"""The description of a frame. Any consistent units will do; temperatures are in °C."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Vector = tuple[float, float, float]

AMBIENT = 20.0
FREEDOMS = ("u_x", "u_y", "u_z", "r_x", "r_y", "r_z")
OUT_OF_PLANE = ("u_y", "r_x", "r_z")
RELEASES = ("M_y", "M_z", "T")


@dataclass(frozen=True, eq=False)
class Steel:
    """A stress-strain law, sampled by `material.sample_steel`. Rows follow `temperatures`."""

    temperatures: Array
    modulus: Array
    proportional_limit: Array
    thermal_strain: Array
    curves: Array  # (temperature, interval, 4): cubics of the stress from the proportional limit to yield
    yield_strain: float
    limiting_strain: float


@dataclass(frozen=True, eq=False)
class Fibres:
    """A doubly symmetric cross-section cut into fibres. z runs along the web."""

    y: Array
    z: Array
    area: Array
    residual: Array  # self-equilibrated pattern of residual stress, tension positive, of amplitude 1
    outlines: Array  # (fibre, corner, 2), for drawing


@dataclass(frozen=True, eq=False)
class Section:
    """Fibres of one steel. Torsion stays elastic and softens with the modulus."""

    fibres: Fibres
    steel: Steel
    torsional_stiffness: float
    residual_stress: float = 0.0


@dataclass(frozen=True)
class Node:
    """A joint, with the freedoms that its support holds and the forces and moments applied to it."""

    name: str
    position: Vector
    fixed: Sequence[str] = ()
    load: Sequence[float] = (0.0,) * 6


@dataclass(frozen=True)
class Member:
    """A straight bar between two named nodes.

    Local x runs from start to end and local z along the web, which by default is upright (along global x
    in a column). `load` is per unit length, in global axes. `heating` picks the member's temperature
    curve; None keeps it cold. `bow` is the initial out-of-straightness over the length of the span.
    A `restrained` member is held against twisting sideways, so that its moments do no work on twist.
    """

    name: str
    start: str
    end: str
    section: Section
    heating: int | None = 0
    web: Vector | None = None
    start_releases: Sequence[str] = ()
    end_releases: Sequence[str] = ()
    load: Vector = (0.0, 0.0, 0.0)
    bow: float = 0.0
    restrained: bool = False


@dataclass(frozen=True, eq=False)
class StabilityFunctions:
    """S1 and S2 sampled at `basis.AXIAL_RATIOS`, the axial force over the Euler load, tension positive."""

    near: Array
    far: Array


@dataclass(frozen=True)
class Frame:
    """A frame and how finely to model it. A plane frame lies in x-z; z points up.

    `sway` leans the frame in x and y, per unit height. A span fails when it deflects from its chord by
    `deflection_limit` times its length, or when one end passes the other by twice that.
    """

    nodes: Sequence[Node]
    members: Sequence[Member]
    stability: StabilityFunctions
    plane: bool = False
    elements: int = 2
    points: int = 5
    sway: tuple[float, float] = (0.0, 0.0)
    deflection_limit: float = 0.05
