"""Finite volumes around the nodes of a graded grid, as a network of heat stores and conducting links."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .layout import NOTHING, Layout
from .model import Array, Disc, Indices, Rectangles, Shape

Unsigned = NDArray[np.uint32]
NEAR = 1e-7
"""A point this close to the outline, in metres, is on it."""


class Network(NamedTuple):
    """A store is the share of one material in one node. Links join stores, and are sorted by first node."""

    store_node: Unsigned
    store_material: Unsigned
    store_volume: Array
    link_stores: Unsigned
    link_nodes: Unsigned
    link_factor: Array
    """Area over length."""
    surface_node: Unsigned
    surface_exposure: Unsigned
    surface_area: Array


@dataclass(frozen=True)
class Mesh:
    shape: Shape
    layout: Layout
    lines: tuple[Array, Array]
    cells: Indices
    """Material of each cell, or NOTHING."""
    nodes: Indices
    """Node at each crossing of lines, or NOTHING. Both edges of a slab or a disc share their nodes."""
    network: Network

    @property
    def cell_count(self) -> int:
        return int((self.cells != NOTHING).sum())

    @property
    def node_count(self) -> int:
        return int(self.nodes.max()) + 1

    def locate(self, y: ArrayLike, z: ArrayLike) -> tuple[Indices, Array]:
        """The four nodes around each point and their weights, which are NaN outside the section."""
        u, v = np.broadcast_arrays(np.asarray(y, float), np.asarray(z, float))
        if isinstance(self.shape, Disc):
            v = np.hypot(u - self.shape.centre[0], v - self.shape.centre[1])
        if not isinstance(self.shape, Rectangles):
            u = np.zeros_like(v)
        folded = [x if at is None else at - abs(x - at) for x, at in zip((u, v), self.layout.mirrors, strict=True)]
        return self.weigh(*folded)

    def weigh(self, u: Array, v: Array) -> tuple[Indices, Array]:
        """As `locate`, in the coordinates of the mesh itself."""
        solid = np.pad(self.cells != NOTHING, 1)
        i, j = np.zeros(u.shape, np.intp), np.zeros(u.shape, np.intp)
        # A point on a line belongs to whichever of the cells beside it is solid.
        for du, dv in ((NEAR, NEAR), (-NEAR, NEAR), (NEAR, -NEAR), (-NEAR, -NEAR)):
            lost = ~solid[i, j]
            i = np.where(lost, np.searchsorted(self.lines[0], u + du), i)
            j = np.where(lost, np.searchsorted(self.lines[1], v + dv), j)
        inside = solid[i, j]
        i, j = np.where(inside, i - 1, 0), np.where(inside, j - 1, 0)
        a = (u - self.lines[0][i]) / np.diff(self.lines[0])[i]
        b = np.where(inside, (v - self.lines[1][j]) / np.diff(self.lines[1])[j], np.nan)
        nodes = [self.nodes[i, j], self.nodes[i + 1, j], self.nodes[i, j + 1], self.nodes[i + 1, j + 1]]
        return np.stack(nodes, -1), np.stack([(1 - a) * (1 - b), a * (1 - b), (1 - a) * b, a * b], -1)


def build_mesh(shape: Shape, layout: Layout, lines: tuple[Array, Array], counts: tuple[Indices, Indices]) -> Mesh:
    """`counts` is the number of cells into which `lines` divide each block, along each axis."""
    block = np.ix_(*(np.repeat(np.arange(each.size), each) for each in counts))
    cells = layout.blocks[block]
    edges = np.array([each[block] for each in layout.edges])
    for side in range(4):
        axis, high = divmod(side, 2)
        inner = np.ones(cells.shape[axis], bool)
        inner[np.cumsum(counts[axis]) - (1 if high else counts[axis])] = False
        np.moveaxis(edges[side], axis, 0)[inner] = NOTHING
    rim = np.pad(cells != NOTHING, 1)
    used = rim[:-1, :-1] | rim[1:, :-1] | rim[:-1, 1:] | rim[1:, 1:]
    nodes = np.where(used, np.cumsum(used).reshape(used.shape) - 1, NOTHING)
    if not isinstance(shape, Rectangles):
        nodes[1] = nodes[0]
    return Mesh(shape, layout, lines, cells, nodes, connect(lines, cells, edges, nodes, isinstance(shape, Disc)))


def connect(lines: tuple[Array, Array], cells: Indices, edges: Indices, nodes: Indices, radial: bool) -> Network:
    i, j = np.nonzero(cells != NOTHING)
    width, low, high = np.diff(lines[0])[i], lines[1][j], lines[1][j + 1]
    height = high - low

    def girth(fraction: float) -> Array:
        return 2 * np.pi * (low + fraction * height) if radial else np.ones_like(low)

    corners = np.array([nodes[i, j], nodes[i + 1, j], nodes[i, j + 1], nodes[i + 1, j + 1]])
    kinds = int(cells.max()) + 1
    stores, store_of = np.unique(corners * kinds + cells[i, j], return_inverse=True)
    store_of = store_of.reshape(corners.shape)
    volumes = np.array([girth(0.25), girth(0.25), girth(0.75), girth(0.75)]) * width * height / 4

    across, up = height / width / 2, girth(0.5) * width / height / 2
    first, second = store_of[[0, 2, 0, 1]], store_of[[1, 3, 2, 3]]
    distinct = first != second
    links, factors = merge((first * stores.size + second)[distinct], np.array([across, across, up, up])[distinct])
    link_stores = np.stack(np.divmod(links, stores.size), axis=1)

    exposure = np.repeat(edges[:, i, j], 2, axis=0)
    lengths = np.repeat([height, height, girth(0) * width, girth(1) * width], 2, axis=0) / 2
    ends, exposed = corners[[0, 2, 1, 3, 0, 1, 2, 3]], exposure != NOTHING
    exposures = int(exposure.max()) + 1
    surfaces, areas = merge((ends * exposures + exposure)[exposed], lengths[exposed])
    return Network(
        store_node=(stores // kinds).astype(np.uint32),
        store_material=(stores % kinds).astype(np.uint32),
        store_volume=np.bincount(store_of.ravel(), volumes.ravel()).astype(float),
        link_stores=link_stores.astype(np.uint32),
        link_nodes=(stores // kinds)[link_stores].astype(np.uint32),
        link_factor=factors,
        surface_node=(surfaces // exposures).astype(np.uint32),
        surface_exposure=(surfaces % exposures).astype(np.uint32),
        surface_area=areas,
    )


def merge(keys: Indices, amounts: Array) -> tuple[Indices, Array]:
    """The distinct keys in order, and the sum of the amounts under each."""
    distinct, which = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(which, amounts).astype(float)
