"""Cuts I sections, boxes and tubes into fibres.

Fibres sit at the Gauss points of pairs of strips, so that the area, the second moments and the plastic
moduli of flat plates are exact however few fibres there are.
"""

import numpy as np

from .errors import FrameError
from .model import Array, Fibres

# y, z, area, residual pattern, outlines: a part of the quadrant y >= 0, z >= 0.
Patch = tuple[Array, Array, Array, Array, Array]


def i_section(h: float, b: float, t_w: float, t_f: float, r: float = 0.0, count: int = 200) -> Fibres:
    """An I section with root radius `r`. Four fifths of the fibres go to the flanges.

    Residual stress is linear across each plate: compression at the flange tips and mid-web, tension where
    they meet.
    """
    clear = h / 2 - t_f
    if clear <= 0 or clear < r or t_w + 2 * r > b:
        raise FrameError("plates_overlap")
    layers = 4 if count >= 160 else 2
    across = _even(count / 5 / layers)
    fillets = [_fillet(t_w / 2, clear, r)] if r > 0 else []
    flange = _plate(_strips(0, b / 2, across), _strips(clear, h / 2, layers), along=0)
    down = _even(count / 4 - across * layers - 2 * len(fillets))
    half_web = np.array([0, t_w / 2]), np.array([t_w / 12**0.5])
    web = _plate(half_web, _strips(0, clear, down), along=1)
    return _mirrored([(*flange[:3], -flange[3], flange[4]), web, *fillets])


def box_section(h: float, b: float, t_w: float, t_f: float, r: float = 0.0, count: int = 200) -> Fibres:
    """A rectangular hollow section; an outer corner radius `r` needs walls of one thickness.

    Residual stress is linear across each wall: tension at the corners, compression midway.
    """
    if 2 * max(t_f, r) >= h or 2 * max(t_w, r) >= b:
        raise FrameError("plates_overlap")
    if r > 0 and (r < t_f or not np.isclose(t_w, t_f)):
        raise FrameError("corner_radius")
    corners = []
    if r > 0:
        y, z, area, _, outlines = _arc(r - t_f, r, 2)
        centre = np.array([b / 2 - r, h / 2 - r])
        corners = [(y + centre[0], z + centre[1], area, np.ones_like(y), outlines + centre)]
    strips = count / 8 - 2 * len(corners)
    across = _even(strips * b / (b + h))
    flange = _plate(_strips(0, b / 2 - r, across), _strips(h / 2 - t_f, h / 2, 2), along=0)
    web = _plate(_strips(b / 2 - t_w, b / 2, 2), _strips(0, h / 2 - max(t_f, r), _even(strips - across)), 1)
    return _mirrored([flange, web, *corners])


def tube_section(d: float, t: float, count: int = 200) -> Fibres:
    """A circular hollow section. Residual stress is linear through the wall, with tension outside."""
    if 2 * t > d:
        raise FrameError("plates_overlap")
    return _mirrored([_arc(d / 2 - t, d / 2, max(2, round(count / 8)))])


def _even(count: float) -> int:
    return max(2, 2 * round(count / 2))


def _strips(low: float, high: float, count: int) -> tuple[Array, Array]:
    """The edges of an even number of strips, and the place of each strip's fibre."""
    edges = np.linspace(low, high, count + 1)
    offset = (high - low) / count / 3**0.5
    return edges, (edges[1::2, None] + [-offset, offset]).ravel()


def _cells(first: Array, second: Array) -> Array:
    """The corners of every cell of a grid, as (cell, corner, 2)."""
    grid = np.stack(np.meshgrid(first, second, indexing="ij"), axis=-1)
    return np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4, 2)


def _plate(y_strips: tuple[Array, Array], z_strips: tuple[Array, Array], along: int) -> Patch:
    """A rectangle whose residual pattern rises from -1 on the axis to 1 at the far end of axis `along`."""
    (y_edges, y), (z_edges, z) = y_strips, z_strips
    places = [grid.ravel() for grid in np.meshgrid(y, z, indexing="ij")]
    area = np.outer(np.diff(y_edges), np.diff(z_edges)).ravel()
    pattern = 2 * places[along] / (y_edges, z_edges)[along][-1] - 1
    return places[0], places[1], area, pattern, _cells(y_edges, z_edges)


def _arc(inner: float, outer: float, sectors: int) -> Patch:
    """A quarter of a ring, in two layers."""
    edges, radii = _strips(inner, outer, 2)
    rays = np.linspace(0, np.pi / 2, sectors + 1)
    radius, angle = (grid.ravel() for grid in np.meshgrid(radii, (rays[1:] + rays[:-1]) / 2, indexing="ij"))
    area = radius * (outer - inner) / 2 * rays[1]
    polar = _cells(edges, rays)
    outlines = polar[..., :1] * np.stack([np.cos(polar[..., 1]), np.sin(polar[..., 1])], axis=-1)
    pattern = (2 * radius - inner - outer) / (outer - inner)
    return radius * np.cos(angle), radius * np.sin(angle), area, pattern, outlines


def _fillet(y: float, z: float, r: float) -> Patch:
    """The fillet in the corner (y, z), as two fibres with its area, centroid and spread along the arc."""
    area = 1 - np.pi / 4
    centroid = (5 / 6 - np.pi / 4) / area
    spread = np.sqrt((1 - 5 * np.pi / 16) / area - centroid**2)
    out = centroid + spread * np.array([1, -1])
    angles = np.linspace(0, np.pi / 2, 5)
    arc = np.column_stack([1 - np.sin(angles), 1 - np.cos(angles)])
    halves = np.array([[(0, 0), *arc[:3]], [(0, 0), *arc[2:]]])
    return y + r * out, z - r * out[::-1], np.full(2, area * r**2 / 2), np.ones(2), halves * [r, -r] + [y, z]


def _mirrored(patches: list[Patch]) -> Fibres:
    y, z, area, pattern, outlines = (np.concatenate(parts) for parts in zip(*patches, strict=True))
    signs = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1)])
    return Fibres(
        y=np.outer(signs[:, 0], y).ravel(),
        z=np.outer(signs[:, 1], z).ravel(),
        area=np.tile(area, 4),
        residual=np.tile(pattern - np.average(pattern, weights=area), 4),
        outlines=np.concatenate([outlines * sign for sign in signs]),
    )
