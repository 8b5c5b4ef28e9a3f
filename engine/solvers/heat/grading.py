"""Chooses the mesh lines: fine where heat enters or the material changes, growing with depth."""

from dataclasses import dataclass

import numpy as np

from .layout import NOTHING, Layout, inner_corners
from .model import Array, Indices

FIRST_CELL = 0.2
"""At a fineness of one, the size of the cell at a face over the depth that heat has reached."""
GROWTH = 0.75
"""Cells grow with this power of depth: a moisture front must still be followed far from the face."""
CORNER_SCALE = 0.002
"""The depth to which the mesh is graded at a corner of one material in another."""
COOLED_RELIEF = 4.0
"""A face that only loses heat has gentler gradients than a heated one."""


@dataclass(frozen=True)
class Spacing:
    """For each block along an axis, a running count of cells against position."""

    positions: list[Array]
    counts: list[Array]

    def cells(self, fineness: float) -> Indices:
        return np.array([max(1, int(np.ceil(count[-1] * fineness))) for count in self.counts])

    def lines(self, cells: Indices) -> Array:
        pieces = [
            np.interp(np.linspace(0, count[-1], n + 1)[1:], count, position)
            for position, count, n in zip(self.positions, self.counts, cells, strict=True)
        ]
        return np.concatenate([self.positions[0][:1], *pieces])


def sources(layout: Layout, axis: int) -> list[tuple[float, float]]:
    """The lines across `axis` next to which gradients are steep, each with its relief."""
    lines = layout.lines[axis]
    blocks = np.moveaxis(layout.blocks, axis, 0)
    found = [(lines[i + 1], 1.0) for i in np.flatnonzero((blocks[1:] != blocks[:-1]).any(axis=1))]
    for high in (0, 1):
        for i, row in enumerate(np.moveaxis(layout.edges[2 * axis + high], axis, 0)):
            for exposure in set(row.tolist()) - {NOTHING}:
                found.append((lines[i + high], 1.0 if layout.exposures[exposure].heated else COOLED_RELIEF))
    return found


def junctions(layout: Layout, axis: int, skin: Array) -> list[tuple[float, float]]:
    """The lines across `axis` on which a heated edge runs into one that is not, each with the skin there."""
    lines, found = layout.lines[axis], []
    heated = np.array([each.heated for each in layout.exposures] + [False])[layout.edges]
    cooled = (layout.edges != NOTHING) & ~heated
    solid = layout.blocks != NOTHING
    for along in (2, 3) if axis == 0 else (0, 1):
        for high in (0, 1):
            across = 2 * axis + high
            corner = (heated[along] & cooled[across]) | (cooled[along] & heated[across])
            next_unheated = np.roll(solid & ~heated[along], -1 if high else 1, axis)
            np.moveaxis(next_unheated, axis, 0)[-1 if high else 0] = False
            for block in np.argwhere(corner | (heated[along] & next_unheated)):
                found.append((lines[block[axis] + high], skin[layout.blocks[tuple(block)]]))
    return found


def spacing(layout: Layout, axis: int, reach: Array, skin: Array) -> Spacing:
    """By material: `reach` is how far heat has gone by the first time that matters, and `skin` is
    conductivity over the coefficient of heat transfer, the scale of the field where a heated face ends."""
    lines, steep, sharp = layout.lines[axis], sources(layout, axis), junctions(layout, axis, skin)
    sharp += [(at, CORNER_SCALE) for at in inner_corners(layout)[:, axis]]
    along = (1 - np.cos(np.linspace(0, np.pi, 129))) / 2
    positions, counts = [], []
    for i, row in enumerate(np.moveaxis(layout.blocks, axis, 0)):
        x = lines[i] * (1 - along) + lines[i + 1] * along
        depth = reach[row[row != NOTHING]].min(initial=reach.max())
        sizes = [relief * depth * (1 + abs(x - at) / (relief * depth)) ** GROWTH for at, relief in steep]
        sizes += [scale + 1.5 * abs(x - at) for at, scale in sharp]
        density = 1 / (FIRST_CELL * np.min(sizes, axis=0)) if sizes else np.full(x.size, 1e-6 / np.ptp(x))
        positions.append(x)
        counts.append(np.append(0.0, np.cumsum(np.diff(x) * (density[1:] + density[:-1]) / 2)))
    return Spacing(positions, counts)
