"""Flow through openings, driven by the hydrostatic pressure difference (Bernoulli)."""

import math
from itertools import pairwise
from typing import NamedTuple

from .model import Room

# Below this pressure difference (Pa) flow turns linear: a square root has no slope at zero to iterate on.
CREEP = 1e-4
# A roof opening draws on the lower layer too once the upper is about this thin (m).
THIN_LAYER = 0.02


class Column(NamedTuple):
    """The gas in the room, from which the pressure at any height follows."""

    excess: float  # over the outside pressure, at the floor
    interface: float
    lower: float  # densities
    upper: float
    outside: float


class Flows(NamedTuple):
    inflow: float
    out_lower: float
    out_upper: float


def pressure_difference(gas: Column, level: float, gravity: float) -> float:
    below = min(level, gas.interface)
    lift = (gas.outside - gas.lower) * below + (gas.outside - gas.upper) * (level - below)
    return gas.excess + gravity * lift


def _root(difference: float) -> float:
    return difference / math.sqrt(difference + CREEP)


def _mean_root(first: float, second: float) -> float:
    """Mean of the square root over a stretch where the difference is linear and keeps its sign."""
    a, b = _root(first), _root(second)
    return 2 / 3 * (a * a + a * b + b * b) / (a + b) if a + b > 0 else 0.0


def _both_ways(bottom: float, top: float) -> tuple[float, float]:
    """Mean root of the outward and of the inward difference, either side of a neutral plane."""
    high, low = max(bottom, top), min(bottom, top)
    if low >= 0:
        return _mean_root(high, low), 0.0
    if high <= 0:
        return 0.0, _mean_root(-high, -low)
    outward = high / (high - low)
    return outward * _mean_root(high, 0.0), (1 - outward) * _mean_root(-low, 0.0)


def flows(room: Room, gas: Column) -> Flows:
    """Mass flows through all the openings, in kg/s."""
    inward = lower = upper = 0.0
    for opening in room.openings:
        levels = (opening.sill, min(max(gas.interface, opening.sill), opening.head), opening.head)
        for in_upper, (bottom, top) in enumerate(pairwise(levels)):
            if top <= bottom:
                continue
            area = opening.width * (top - bottom)
            leaving, entering = _both_ways(
                pressure_difference(gas, bottom, room.gravity), pressure_difference(gas, top, room.gravity)
            )
            inward += area * entering
            if in_upper:
                upper += area * leaving
            else:
                lower += area * leaving
    if room.roof_opening:
        difference = pressure_difference(gas, room.height, room.gravity)
        through = room.roof_opening * _root(abs(difference))
        if difference < 0:
            inward += through
        else:
            share = math.tanh((room.height - gas.interface) / THIN_LAYER) ** 2
            upper += share * through
            lower += (1 - share) * through
    return Flows(
        room.discharge * math.sqrt(2 * gas.outside) * inward,
        room.discharge * math.sqrt(2 * gas.lower) * lower,
        room.discharge * math.sqrt(2 * gas.upper) * upper,
    )
