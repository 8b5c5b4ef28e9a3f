"""What a frame is put through: a growing load, or heating under a constant load.

Either is a function of one parameter, `progress`: the load factor, or the kelvins travelled so far by
whichever member was changing fastest. A step in progress thus bounds every member's change of temperature.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .model import AMBIENT, Array

LONGEST_RISE = 20.0
FINEST_RISE = 0.25


class Programme(Protocol):
    @property
    def first_step(self) -> float: ...

    def exposure(self, progress: float) -> tuple[float, Array]:
        """The load factor, and the temperature of each heating curve."""

    def reach(self, progress: float) -> float:
        """The furthest that one step from `progress` may go."""

    def resolution(self, progress: float) -> float:
        """How closely a failure near `progress` is bracketed."""


@dataclass(frozen=True)
class Loading:
    """Proportional loading at 20 °C. `first_yield` is the load factor at first yield by linear theory."""

    first_yield: float
    curves: int

    @property
    def first_step(self) -> float:
        return self.first_yield / 4

    def exposure(self, progress: float) -> tuple[float, Array]:
        return progress, np.full(self.curves, AMBIENT)

    def reach(self, progress: float) -> float:
        return progress + max(self.first_step, progress / 10)

    def resolution(self, progress: float) -> float:
        return 2e-4 * progress + 1e-10 * self.first_yield


class Heating:
    """Temperature curves, as (curve, time), linear between `times`.

    The frame starts at 20 °C. If the curves start elsewhere, it reaches their first values in no time.
    """

    first_step = 2.0

    def __init__(self, times: Array, temperatures: Array) -> None:
        self.times = np.append(times[0], times)
        self.temperatures = np.column_stack([np.full(len(temperatures), AMBIENT), temperatures])
        changes = np.diff(self.temperatures, axis=1)
        self.travel = np.append(0.0, np.cumsum(np.abs(changes).max(axis=0)))
        self.end = float(self.travel[-1])
        # Steps land on round temperatures, where the steel's law has its corners, and on every curve's peak.
        peaks = self.travel[self.temperatures.argmax(axis=1)]
        self._stops = np.unique([*np.arange(0, self.end, LONGEST_RISE), *peaks, self.end])

    @classmethod
    def uniform(cls, hottest: float) -> "Heating":
        """One curve, whose time is its temperature."""
        ramp = np.array([AMBIENT, hottest])
        return cls(ramp, ramp[None])

    def exposure(self, progress: float) -> tuple[float, Array]:
        before, share = self._locate(progress)
        return 1.0, self.temperatures[:, before : before + 2] @ [1 - share, share]

    def reach(self, progress: float) -> float:
        return float(self._stops[min(int(self._stops.searchsorted(progress + 1e-9)), len(self._stops) - 1)])

    def resolution(self, progress: float) -> float:
        return FINEST_RISE

    def time_at(self, progress: float) -> float:
        before, share = self._locate(progress)
        return float(self.times[before : before + 2] @ [1 - share, share])

    def progress_at_temperature(self, temperature: float) -> float | None:
        """When the hottest member first reaches `temperature`; None if none does."""
        reached = np.flatnonzero(self.temperatures.max(axis=0) >= temperature)
        if not len(reached) or reached[0] == 0:
            return 0.0 if len(reached) else None
        pair = slice(reached[0] - 1, reached[0] + 1)
        crossing = [curve for curve in self.temperatures[:, pair] if curve[1] >= temperature]
        return min(float(np.interp(temperature, curve, self.travel[pair])) for curve in crossing)

    def _locate(self, progress: float) -> tuple[int, float]:
        before = min(max(int(self.travel.searchsorted(progress)) - 1, 0), len(self.travel) - 2)
        width = self.travel[before + 1] - self.travel[before]
        return before, (progress - self.travel[before]) / width if width > 0 else 0.0
