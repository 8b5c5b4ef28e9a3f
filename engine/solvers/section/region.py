"""A plane area as rectangles that do not overlap. Bending is about y; `turned` gives the other axis."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
DISC_STRIPS = 80


@dataclass(frozen=True)
class Region:
    boxes: Array
    """One row (y0, z0, y1, z1) for each rectangle."""

    @classmethod
    def of(cls, boxes: ArrayLike) -> "Region":
        """Leaves out the rectangles that have shrunk to nothing."""
        rows = np.asarray(boxes, float).reshape(-1, 4)
        return cls(rows[(rows[:, 2] > rows[:, 0]) & (rows[:, 3] > rows[:, 1])])

    @classmethod
    def disc(cls, y: float, z: float, radius: float) -> "Region":
        """Level strips, each with the exact area of its slice."""
        if radius <= 0:
            return cls.of([])
        angles = np.linspace(-np.pi / 2, np.pi / 2, DISC_STRIPS + 1)
        levels = radius * np.sin(angles)
        half = radius**2 * np.diff(angles + np.sin(2 * angles) / 2) / np.diff(levels) / 2
        return cls.of(np.column_stack([y - half, z + levels[:-1], y + half, z + levels[1:]]))

    @property
    def areas(self) -> Array:
        return (self.boxes[:, 2] - self.boxes[:, 0]) * (self.boxes[:, 3] - self.boxes[:, 1])

    @property
    def y(self) -> Array:
        return (self.boxes[:, 0] + self.boxes[:, 2]) / 2

    @property
    def z(self) -> Array:
        return (self.boxes[:, 1] + self.boxes[:, 3]) / 2

    @property
    def area(self) -> float:
        return float(self.areas.sum())

    @property
    def bottom(self) -> float:
        return float(self.boxes[:, 1].min())

    @property
    def top(self) -> float:
        return float(self.boxes[:, 3].max())

    @property
    def centroid(self) -> float:
        """Its level."""
        return float(self.areas @ self.z / self.area)

    @property
    def second_moment(self) -> float:
        if not self.boxes.size:
            return 0.0
        own = (self.boxes[:, 3] - self.boxes[:, 1]) ** 2 / 12
        return float(self.areas @ (own + (self.z - self.centroid) ** 2))

    def width_at(self, z: float) -> float:
        crossed = self.boxes[(self.boxes[:, 1] <= z) & (z < self.boxes[:, 3])]
        return float((crossed[:, 2] - crossed[:, 0]).sum())

    def turned(self) -> "Region":
        """With y and z exchanged."""
        return Region(self.boxes[:, [1, 0, 3, 2]])

    def flipped(self) -> "Region":
        """Upside down: z becomes -z."""
        return Region(self.boxes[:, [0, 3, 2, 1]] * [1, -1, 1, -1])

    def divided(self, width: float, height: float) -> "Region":
        """The same area in fibres no larger than given."""
        pieces = [np.empty((0, 4))]
        for y0, z0, y1, z1 in self.boxes:
            y, z = np.meshgrid(intervals(y0, y1, width), intervals(z0, z1, height), sparse=True)
            corners = y[:, :-1], z[:-1], y[:, 1:], z[1:]
            pieces.append(np.stack(np.broadcast_arrays(*corners), axis=-1).reshape(-1, 4))
        return Region(np.concatenate(pieces))

    def above(self, levels: Array, weights: Array) -> tuple[Array, Array]:
        """The weighted area above each level, and its first moment about z = 0."""
        low = np.clip(levels[:, None], self.boxes[:, 1], self.boxes[:, 3])
        parts = (self.boxes[:, 3] - low) * (self.boxes[:, 2] - self.boxes[:, 0]) * weights
        return parts.sum(axis=1), (parts * (self.boxes[:, 3] + low) / 2).sum(axis=1)

    def narrowest(self, low: float, high: float) -> float:
        """The least width between two levels."""
        levels = np.unique(np.clip(self.boxes[:, 1::2], low, high))
        return min((self.width_at((a + b) / 2) for a, b in pairwise(levels) if b - a > 1e-9), default=0.0)


def intervals(start: float, end: float, size: float) -> Array:
    return np.linspace(start, end, max(1, int(np.ceil((end - start) / size - 1e-9))) + 1)
