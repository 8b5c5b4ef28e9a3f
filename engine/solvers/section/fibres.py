"""A hot section as fibres: its moment-curvature curve, and what second-order effects leave of it.

Compression and shortening are positive, and a positive moment or curvature compresses the top.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .region import Array

STRAIN_LIMIT = 0.25
STRAINS = STRAIN_LIMIT * np.linspace(-1, 1, 1601) * abs(np.linspace(-1, 1, 1601))
"""Dense near zero, where the laws bend."""
BENDING_STRAINS = np.append(0.0, np.geomspace(2e-4, 0.2, 36))
"""Curvature times depth, at the points of a curve."""


def stress_table(law: Callable[[Array, Array], ArrayLike], temperatures: Array) -> Array:
    """`law(strain, theta)` at STRAINS, one row for each temperature."""
    strain, theta = np.meshgrid(STRAINS, temperatures)
    return np.asarray(law(strain, theta), float)


@dataclass(frozen=True)
class Curve:
    """Moment against curvature under one axial force. Empty if the section cannot carry the force."""

    curvature: Array
    moment: Array
    upper: int = 0
    """The point at which the greatest first-order moment is resisted."""
    lower: int = 0

    def __bool__(self) -> bool:
        return bool(self.moment.size)


@dataclass(frozen=True)
class FibreSection:
    z: Array
    """Level above the line on which the axial force acts."""
    area: Array
    expansion: Array
    """Free elongation: the thermal strain, less any prestrain."""
    row: NDArray[np.integer]
    table: Array
    """Stresses at STRAINS; `row` picks each fibre's law."""

    def arguments(self) -> tuple[Array, NDArray[np.uint32], Array, float]:
        fibres = np.array([self.z, self.area, self.expansion], float)
        return fibres, self.row.astype(np.uint32), np.ascontiguousarray(self.table, float), STRAIN_LIMIT

    def moments(self, axial: float, curvatures: Array) -> Array:
        """NaN at a curvature where the section cannot carry `axial`."""
        from . import kernel  # numba takes half a second to import

        return kernel.follow(*self.arguments(), float(axial), np.ascontiguousarray(curvatures, float))

    def axial_range(self) -> tuple[float, float]:
        """Bounds that no state passes: every fibre at its own strength."""
        return float(self.area @ self.table.min(axis=1)[self.row]), float(self.area @ self.table.max(axis=1)[self.row])

    def curve(self, axial: float, lever: float = 0.0) -> Curve:
        """The curve, and the two points on it between which a member stands.

        The member deflects by `lever` times its curvature, which adds `axial` times that to its
        moment. A section heated more on one side bows, so both senses start from the curvature
        at which its moment is least.
        """
        steps = BENDING_STRAINS / np.ptp(self.z)
        curvature = np.append(-steps[:0:-1], steps)
        moment = np.append(self.moments(axial, -steps)[:0:-1], self.moments(axial, steps))
        if np.isnan(moment).all():
            return Curve(np.empty(0), np.empty(0))
        # Only the stretch of the curve that joins up with the straightest state can be reached.
        held = np.flatnonzero(~np.isnan(moment))
        runs = np.split(held, np.flatnonzero(np.diff(held) > 1) + 1)
        run = min(runs, key=lambda each: abs(curvature[each]).min())
        points = dict(zip(curvature[run], moment[run], strict=True))
        start = self.unbent(axial, points)
        ends = [self.peak(axial, lever, points, start, sense, curvature) for sense in (1, -1)]
        order = sorted(points)
        return Curve(np.array(order), np.array([points[each] for each in order]), *map(order.index, ends))

    def unbent(self, axial: float, points: dict[float, float]) -> float:
        """The curvature under no moment, or as near as the rising branch comes. Adds it to `points`."""
        curvature, moment = np.array(list(points)), np.array(list(points.values()))
        rising = np.flatnonzero((moment[:-1] < 0) & (moment[1:] >= 0))
        if not rising.size:
            return float(curvature[np.argmax(moment) if moment.max() <= 0 else np.argmin(moment)])
        k = rising[np.argmin(abs(curvature[rising]))]
        start = float(np.interp(0.0, moment[k : k + 2], curvature[k : k + 2]))
        found = float(self.moments(axial, np.array([start]))[0])
        points[start] = 0.0 if np.isnan(found) else found
        return start

    def peak(
        self, axial: float, lever: float, points: dict[float, float], start: float, sense: int, grid: Array
    ) -> float:
        """The curvature beyond `start` that leaves the most first-order moment. Adds the points that it tries."""

        def best() -> float:
            ahead = [each for each in points if sense * (each - start) >= 0]
            return max(ahead, key=lambda each: sense * (points[each] - axial * lever * each))

        for _ in range(3):
            known = np.union1d(grid, list(points))
            k = int(np.searchsorted(known, best()))
            grid = np.linspace(known[max(k - 1, 0)], known[min(k + 1, known.size - 1)], 8)
            tried = zip(grid[1:-1], self.moments(axial, grid[1:-1]), strict=True)
            points.update({each: moment for each, moment in tried if not np.isnan(moment)})
        return best()

    def moment_range(self, axial: float, lever: float = 0.0) -> tuple[float, float] | None:
        """The least and the greatest first-order moment that can go with `axial`."""
        curve = self.curve(axial, lever)
        if not curve:
            return None
        first_order = curve.moment - axial * lever * curve.curvature
        return float(first_order[curve.lower]), float(first_order[curve.upper])

    def diagram(self, lever: float = 0.0, count: int = 24) -> tuple[Array, Array]:
        """Axial forces from zero up, and first-order moments, around the interaction curve."""
        low, high = 0.0, self.axial_range()[1]
        for _ in range(10):
            middle = (low + high) / 2
            found = self.moment_range(middle, lever)
            stands = found is not None and found[1] - found[0] > 1e-6 * middle * np.ptp(self.z)
            low, high = (middle, high) if stands else (low, middle)
        forces = low * np.sin(np.linspace(0, np.pi / 2, count))
        ranges = np.array([self.moment_range(each, lever) or (np.nan, np.nan) for each in forces])
        return np.append(forces, forces[::-1]), np.append(ranges[:, 1], ranges[::-1, 0])
