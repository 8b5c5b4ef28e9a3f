"""Conduction into the linings: a row of nodes behind each patch of the enclosure."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .model import Array, Layer, Room

# Cells are sized in √s (depth over the root of diffusivity), which suits every material alike.
FIRST_CELL = 0.5
GROWTH = 1.25
REACH = 4.0  # heat gets no deeper than this many √(diffusivity · duration)
WALL_BANDS = 4


class Patch(NamedTuple):
    """A piece of lining at one surface temperature. Its area is fixed, so no heat is lost as layers move."""

    area: float
    bottom: float
    top: float
    layers: tuple[Layer, ...]

    def share_above(self, level: float) -> float:
        if self.top == self.bottom:
            return 1.0 if self.top > 0 or level <= 0 else 0.0
        return min(max((self.top - level) / (self.top - self.bottom), 0.0), 1.0)


def whole_patches(room: Room) -> list[Patch]:
    """One patch per lining, for a gas that fills the room."""
    return [Patch(lining.area, 0.0, room.height, lining.layers) for lining in room.linings]


def banded_patches(room: Room) -> list[Patch]:
    """The linings shared out among the floor, the ceiling and horizontal bands of wall."""
    levels = np.linspace(0.0, room.height, WALL_BANDS + 1).tolist()
    strips = {
        "floor": [(0.0, 0.0)],
        "walls": list(pairwise(levels)),
        "ceiling": [(room.height, room.height)],
    }
    vacant = _vacant_shares(room)
    return [
        Patch(lining.area * share / len(strips[surface]), bottom, top, lining.layers)
        for lining in room.linings
        for surface, share in ({lining.surface: 1.0} if lining.surface else vacant).items()
        for bottom, top in strips[surface]
        if share > 0
    ]


def _vacant_shares(room: Room) -> dict[str, float]:
    """How the linings that name no surface divide among the three."""
    areas = {"floor": room.floor_area, "ceiling": room.floor_area - room.roof_opening}
    areas["walls"] = sum(lining.area for lining in room.linings) - sum(areas.values())
    for lining in room.linings:
        if lining.surface:
            areas[lining.surface] -= lining.area
    total = sum(max(area, 0.0) for area in areas.values())
    return {surface: max(area, 0.0) / total for surface, area in areas.items()} if total > 0 else {}


def _cells(layers: tuple[Layer, ...], duration: float) -> Iterator[tuple[float, float]]:
    """Heat capacity and conductance per unit area of each cell, growing away from the fire."""
    size, left = FIRST_CELL, REACH * math.sqrt(duration)
    for layer in layers:
        scale = math.sqrt(layer.conductivity / layer.capacity)
        depth = min(layer.thickness / scale, left)
        count = max(2, math.ceil(math.log1p(depth * (GROWTH - 1) / size) / math.log(GROWTH)))
        sizes = GROWTH ** np.arange(count)
        sizes *= depth / sizes.sum()
        for width in sizes * scale:
            yield layer.capacity * width, layer.conductivity / width
        size, left = max(size, sizes[-1] * GROWTH), left - depth
        if left <= 0:
            return


class Linings:
    """All the rows in one vector of temperatures, with a node on each face."""

    def __init__(self, patches: list[Patch], duration: float) -> None:
        self.patches = patches
        capacities, links = [], []
        for patch in patches:
            capacity, conductance = patch.area * np.array(list(_cells(patch.layers, duration))).T
            capacities.append((np.append(capacity, 0.0) + np.append(0.0, capacity)) / 2)
            links.append(np.append(conductance, 0.0))
        counts = np.array([len(row) for row in capacities])
        self.backs = np.cumsum(counts) - 1
        self.fronts = self.backs - counts + 1
        self.capacity = np.concatenate(capacities)
        self.conductance = np.concatenate(links)[:-1]

    def rates(self, temperatures: Array, gained: list[float], lost: list[float]) -> Array:
        """Warming of every node, given the heat (W) into each front face and out of each back."""
        passing = self.conductance * (temperatures[:-1] - temperatures[1:])
        heat = np.zeros_like(temperatures)
        heat[:-1] -= passing
        heat[1:] += passing
        heat[self.fronts] += gained
        heat[self.backs] -= lost
        return heat / self.capacity

    def coupling(self, gas_states: int) -> sparse.csc_matrix:
        """Which states act on which: neighbours in a row, and the gas with every front face."""
        size = gas_states + len(self.capacity)
        pattern = sparse.diags([1.0, 1.0, 1.0], [-1, 0, 1], shape=(size, size), format="lil")
        exposed = np.concatenate([np.arange(gas_states), gas_states + self.fronts])
        pattern[np.ix_(exposed, np.arange(gas_states))] = 1.0
        pattern[np.ix_(np.arange(gas_states), exposed)] = 1.0
        return pattern.tocsc()
