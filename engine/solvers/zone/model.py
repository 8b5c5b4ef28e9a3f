"""What a zone model takes and what it gives."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class IntegrationError(ArithmeticError):
    """The equations could not be followed beyond `time`."""

    def __init__(self, time: float, reason: str) -> None:
        super().__init__(f"stopped at {time:.0f} s: {reason}")
        self.time = time


@dataclass(frozen=True)
class Opening:
    width: float
    sill: float
    head: float

    def area_below(self, level: float) -> float:
        return self.width * (min(max(level, self.sill), self.head) - self.sill)


@dataclass(frozen=True)
class Layer:
    capacity: float  # J/m³K
    conductivity: float
    thickness: float = math.inf


@dataclass(frozen=True)
class Lining:
    area: float
    layers: tuple[Layer, ...]  # from the fire outward
    surface: str | None = None  # "ceiling", "walls" or "floor"; None shares out what the others leave


@dataclass(frozen=True)
class Room:
    floor_area: float
    height: float
    openings: tuple[Opening, ...]
    linings: tuple[Lining, ...]
    roof_opening: float
    discharge: float  # coefficient of the openings
    ambient: float
    pressure: float  # outside, at floor level
    gravity: float


@dataclass(frozen=True)
class Laws:
    """The formulas of the standard, as plain functions of floats."""

    heat_release: Callable[[float], float]  # time
    pyrolysis: Callable[[float], float]  # heat release
    density: Callable[[float, float], float]  # pressure, temperature
    enthalpy_flow: Callable[[float, float], float]  # mass flow, temperature
    mass_balance: Callable[[float, float, float], float]  # in, out, pyrolysis
    energy_balance: Callable[[float, float, float, float, float], float]  # fire, out, in, linings, radiated
    opening_radiation: Callable[[float, float], float]  # area, temperature
    convection: Callable[[float, float], float]  # gas, surface
    radiation: Callable[[float, float], float]  # gas, surface
    back_loss: Callable[[float], float]  # flux out of the unexposed face at its temperature


@dataclass(frozen=True)
class Switch:
    """What makes a model two-zone: a plume, and the criteria at which the layers merge."""

    entrainment: Callable[[float, float], float]  # heat release, height of the interface
    temperature: float
    depth: float  # of the upper layer, as a share of the room's height


@dataclass(frozen=True)
class History:
    """The fire at the integrator's own steps. With one zone, both layers are the same gas."""

    time: Array
    upper: Array
    lower: Array
    interface: Array  # height above the floor; 0 with one zone
    inflow: Array  # air through the openings, kg/s
    switch_time: float  # inf if the layers never merge
    switch_cause: str  # "temperature", "depth" or "none"
    released: float  # J, as are the next three
    convected: float
    radiated: float
    absorbed: float  # held in the linings, or passed through them
    mass_error: float  # share of the mass that entered
    energy_error: float  # share of the heat released
