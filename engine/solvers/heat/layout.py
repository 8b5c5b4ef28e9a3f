"""A shape as blocks on the lines of its own edges: materials, outer faces and mirror symmetry."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .model import (
    Array,
    Disc,
    Face,
    Flux,
    HeatError,
    Indices,
    Material,
    Rectangles,
    Shape,
    Side,
    materials_of,
)

NOTHING = -1
SIDES: tuple[Side, ...] = ("left", "right", "bottom", "top")
"""Side 2 * axis looks toward lower coordinates on that axis, and the next toward higher ones."""
DIGITS = 7
"""Edges that agree to a tenth of a micrometre are the same edge."""


@dataclass(frozen=True)
class Exposure:
    flux: Flux
    emissivity: float
    heated: bool


@dataclass(frozen=True)
class Layout:
    """A slab or a disc is one block wide, and its second axis is the depth or the radius."""

    lines: tuple[Array, Array]
    blocks: Indices
    """Material of each block, or NOTHING."""
    edges: Indices
    """Exposure on each of the SIDES of each block, or NOTHING."""
    materials: tuple[Material, ...]
    exposures: tuple[Exposure, ...]
    has_voids: bool
    mirrors: tuple[float | None, float | None] = (None, None)
    """Where the layout was cut in half on each axis."""


def lay_out(shape: Shape, faces: Sequence[Face]) -> Layout:
    materials = materials_of(shape)
    lines, blocks = blocks_of(shape, materials)
    solid = np.pad(blocks != NOTHING, 1)
    if not solid.any():
        raise HeatError("empty")
    stray = solid & ~flood(solid, tuple(np.argwhere(solid)[0]))
    if stray.any():
        i, j = np.argwhere(stray)[0] - 1
        raise HeatError("disconnected", y=float(lines[0][i]), z=float(lines[1][j]))
    outside = flood(~solid, (0, 0))
    exposures: dict[Exposure, int] = {}
    edges = np.full((4, *blocks.shape), NOTHING)
    for face in faces:
        side = side_of(shape, face)
        for i, j in np.argwhere(outer_edges(lines, solid, outside, side, face)):
            edges[side, i, j] = NOTHING
            if face.flux is not None:
                exposure = Exposure(face.flux, materials[blocks[i, j]].emissivity, face.heated)
                edges[side, i, j] = exposures.setdefault(exposure, len(exposures))
    if not any(exposure.heated and (edges == index).any() for exposure, index in exposures.items()):
        raise HeatError("no_heated_face")
    return Layout(lines, blocks, edges, materials, tuple(exposures), bool((~solid & ~outside).any()))


def blocks_of(shape: Shape, materials: tuple[Material, ...]) -> tuple[tuple[Array, Array], Indices]:
    pieces: list[Material | None]
    if isinstance(shape, Rectangles):
        boxes = np.array([part.box for part in shape.parts], float).reshape(-1, 4)
        pieces = [part.material for part in shape.parts]
    else:
        start = 0.0 if isinstance(shape, Disc) else shape.bottom
        levels = start + np.cumsum([0.0] + [layer.thickness for layer in shape.layers])
        boxes = np.array([(0.0, low, 1.0, high) for low, high in pairwise(levels)]).reshape(-1, 4)
        pieces = [layer.material for layer in shape.layers]
    if not pieces:
        raise HeatError("empty")
    boxes = boxes.round(DIGITS)
    ys, zs = np.unique(boxes[:, ::2]), np.unique(boxes[:, 1::2])
    blocks = np.full((ys.size - 1, zs.size - 1), NOTHING)
    for number, (box, material) in enumerate(zip(boxes, pieces, strict=True), start=1):
        if not (np.isfinite(box).all() and box[2] > box[0] and box[3] > box[1]):
            raise HeatError("flat_part", part=number)
        (i0, i1), (j0, j1) = np.searchsorted(ys, box[::2]), np.searchsorted(zs, box[1::2])
        blocks[i0:i1, j0:j1] = NOTHING if material is None else materials.index(material)
    return (ys, zs), blocks


def flood(open_: NDArray[np.bool_], seed: tuple[int, ...]) -> NDArray[np.bool_]:
    """The blocks reached from `seed` through shared edges."""
    reached = np.zeros_like(open_)
    reached[seed] = True
    while True:
        rim = np.pad(reached, 1)
        grown = open_ & (reached | rim[:-2, 1:-1] | rim[2:, 1:-1] | rim[1:-1, :-2] | rim[1:-1, 2:])
        if grown.sum() == reached.sum():
            return reached
        reached = grown


def side_of(shape: Shape, face: Face) -> int:
    allowed = SIDES if isinstance(shape, Rectangles) else ("round",) if isinstance(shape, Disc) else SIDES[2:]
    if face.side not in allowed:
        raise HeatError("no_such_face", face=face.side, faces=", ".join(allowed))
    return SIDES.index("top" if face.side == "round" else face.side)


def outer_edges(
    lines: tuple[Array, Array], solid: NDArray[np.bool_], outside: NDArray[np.bool_], side: int, face: Face
) -> NDArray[np.bool_]:
    """The blocks whose edge on `side` meets the open air and belongs to `face`."""
    axis, high = divmod(side, 2)
    found = (solid & np.roll(outside, -1 if high else 1, axis))[1:-1, 1:-1]
    if face.within is None:
        return found
    middles = [(each[:-1] + each[1:]) / 2 for each in lines]
    middles[axis] = lines[axis][1:] if high else lines[axis][:-1]
    y0, z0, y1, z1 = np.round(face.within, DIGITS)
    return found & np.outer((y0 <= middles[0]) & (middles[0] <= y1), (z0 <= middles[1]) & (middles[1] <= z1))


def halve(layout: Layout, axis: int) -> Layout:
    """The lower half on `axis`, if the other half mirrors it; otherwise the layout as it is."""
    lines = layout.lines[axis]
    middle = (lines[0] + lines[-1]) / 2
    swapped = [1, 0, 2, 3] if axis == 0 else [0, 1, 3, 2]
    if not (
        np.allclose(lines, 2 * middle - lines[::-1], rtol=0, atol=2 * 10.0**-DIGITS)
        and np.array_equal(layout.blocks, np.flip(layout.blocks, axis))
        and np.array_equal(layout.edges, np.flip(layout.edges, axis + 1)[swapped])
    ):
        return layout
    kept = np.arange(lines.size // 2)
    edges = layout.edges.take(kept, axis + 1)
    np.moveaxis(edges[2 * axis + 1], axis, 0)[-1] = NOTHING
    half = np.append(lines[kept], middle)
    return replace(
        layout,
        lines=(half, layout.lines[1]) if axis == 0 else (layout.lines[0], half),
        blocks=layout.blocks.take(kept, axis),
        edges=edges,
        mirrors=(middle, layout.mirrors[1]) if axis == 0 else (layout.mirrors[0], middle),
    )


def inner_corners(layout: Layout) -> Array:
    """The (y, z) of each buried corner of one material in another, where the gradient is unbounded."""
    blocks = layout.blocks
    a, b, c, d = blocks[:-1, :-1], blocks[1:, :-1], blocks[:-1, 1:], blocks[1:, 1:]
    straight = ((a == b) & (c == d)) | ((a == c) & (b == d))
    around = np.array([a, b, c, d])
    mixed = around.max(axis=0) != np.where(around == NOTHING, around.max(axis=0), around).min(axis=0)
    i, j = np.nonzero(mixed & ~straight)
    return np.stack([layout.lines[0][i + 1], layout.lines[1][j + 1]], axis=1)
