"""The solved temperatures, and the questions asked of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .layout import NOTHING
from .mesh import Mesh
from .model import Array, HeatError, Material
from .tables import KELVINS, Tables

Point = tuple[float, float]


@dataclass(frozen=True)
class Snapshot:
    """Temperatures over the section at one time."""

    mesh: Mesh
    values: Array

    def sample(self, y: ArrayLike, z: ArrayLike) -> Array:
        """NaN outside the section."""
        nodes, weights = self.mesh.locate(y, z)
        return np.asarray((self.values[nodes] * weights).sum(axis=-1))

    def theta(self, y: ArrayLike, z: ArrayLike) -> Array:
        theta = self.sample(y, z)
        if (outside := np.isnan(theta)).any():
            y, z = np.broadcast_arrays(y, z)
            raise HeatError("outside", y=float(y[outside][0]), z=float(z[outside][0]))
        return theta

    def hottest(self, material: Material) -> float:
        net = self.mesh.network
        held = net.store_material == self.mesh.layout.materials.index(material)
        return float(self.values[net.store_node[held]].max(initial=-np.inf))

    def depth(self, theta: float, start: Point, end: Point) -> float:
        """How far from `start` toward `end` the section stays hotter than `theta`."""
        along = np.linspace(0, 1, 1001)
        profile = self.theta(start[0] + along * (end[0] - start[0]), start[1] + along * (end[1] - start[1]))
        fraction = first_crossing(along, -profile, -theta)
        return (1.0 if fraction is None else fraction) * float(np.hypot(end[0] - start[0], end[1] - start[1]))


@dataclass(frozen=True)
class Field:
    """The temperature of every node at every step."""

    mesh: Mesh
    tables: Tables
    times: Array
    history: NDArray[np.floating]
    error: float = np.nan
    """Estimate of the largest error, in kelvins."""

    def at(self, t: float) -> Snapshot:
        return Snapshot(self.mesh, self.between(t)[1])

    def highest(self, t: float) -> Snapshot:
        """The highest temperature that each point has reached by `t`."""
        step, values = self.between(t)
        return Snapshot(self.mesh, np.maximum(self.history[: step + 1].max(axis=0), values))

    def between(self, t: float) -> tuple[int, Array]:
        if not 0 <= t <= self.times[-1] * (1 + 1e-12):
            raise HeatError("time_outside", t=t, duration=float(self.times[-1]))
        step = min(int(np.searchsorted(self.times, t, side="right")) - 1, self.times.size - 2)
        share = (t - self.times[step]) / (self.times[step + 1] - self.times[step])
        before, after = self.history[step : step + 2].astype(float)
        return step, before + share * (after - before)

    def trace(self, y: float, z: float) -> Array:
        """One point's temperature at each of `times`."""
        nodes, weights = self.mesh.locate(y, z)
        if np.isnan(weights).any():
            raise HeatError("outside", y=y, z=z)
        return np.asarray(self.history[:, nodes] @ weights)

    @cached_property
    def unexposed_rise(self) -> tuple[Array, Array]:
        """The mean and the largest rise, at each of `times`, over the faces that only lose heat."""
        net = self.mesh.network
        cooled = ~np.array([each.heated for each in self.mesh.layout.exposures])[net.surface_exposure]
        if not cooled.any():
            raise HeatError("no_unexposed_face")
        rise = (self.history[:, net.surface_node[cooled]] - self.history[0, 0]).astype(float)
        return np.average(rise, axis=1, weights=net.surface_area[cooled]), rise.max(axis=1)

    def stored_energy(self, t: float) -> float:
        """Joules taken up by `t`, per metre of the whole section (per square metre of a slab)."""
        net, theta = self.mesh.network, self.at(t).values
        total = 0.0
        for index in np.unique(self.mesh.cells[self.mesh.cells != NOTHING]):
            held, enthalpy = net.store_material == index, self.tables.enthalpy[index]
            gained = np.interp(theta[net.store_node[held]], KELVINS, enthalpy)
            total += net.store_volume[held] @ (gained - np.interp(self.history[0, 0], KELVINS, enthalpy))
        return float(total) * 2 ** sum(at is not None for at in self.mesh.layout.mirrors)


def first_crossing(x: Array, values: Array, limit: float) -> float | None:
    """Where the polyline first reaches `limit` from below; None if it never does."""
    reached = np.flatnonzero(values >= limit)
    if reached.size == 0:
        return None
    k = reached[0]
    return float(x[0] if k == 0 else np.interp(limit, values[k - 1 : k + 1], x[k - 1 : k + 1]))
