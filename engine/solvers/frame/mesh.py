"""Cuts members into elements, with their imperfections, loads, releases and equation numbers."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import reverse_cuthill_mckee

from .basis import TWIST_MODES, Basis, lobatto_basis
from .elements import Elements
from .errors import FrameError
from .fibres import SectionTables
from .layout import Layout, oriented
from .model import FREEDOMS, OUT_OF_PLANE, Array, Frame, Indices

OWN, DRIVEN, LOCKED = range(3)
# Rotational springs, as shares of EI/L. At a hinge the spring only settles a rotation that nothing uses.
# At a ball joint it must also keep a bowed strut from spinning, and reaches members only through torsion.
HINGE_SPRING, BALL_SPRING = 1e-8, 1e-3


@dataclass(frozen=True)
class Mesh:
    """The frame's nodes come first, then those inside members. Elements run member by member."""

    frame: Frame
    layout: Layout
    basis: Basis
    positions: Array
    ends: Indices
    member: Indices  # of each element
    elements: Elements
    sections: SectionTables
    nodal_loads: Array
    equation: Indices  # of each nodal freedom; -1 where a support holds it
    bandwidth: int
    pin_springs: Array  # (frame node,): see `_pin_springs`


def build_mesh(frame: Frame, layout: Layout, bow_signs: Array) -> Mesh:
    """`bow_signs` (member, 2) says which way each member bows along its local z and y."""
    basis, per_member = lobatto_basis(frame.points), frame.elements
    count = len(frame.members)
    member = np.repeat(np.arange(count), per_member)
    inner = len(frame.nodes) + np.arange(count * (per_member - 1)).reshape(count, per_member - 1)
    chain = np.column_stack([layout.ends[:, 0], inner, layout.ends[:, 1]])
    ends = np.column_stack([chain[:, :-1].ravel(), chain[:, 1:].ravel()])
    roles = _roles(frame, layout)
    positions, bow_curvatures = _imperfect(frame, layout, basis, chain, bow_signs * _bends(frame, layout))

    chords = positions[ends[:, 1]] - positions[ends[:, 0]]
    length = np.linalg.norm(chords, axis=1)
    axes = oriented(chords / length[:, None], layout.axes[member, 2])
    initial = np.zeros(roles.shape)
    bow_modes = bow_curvatures @ np.linalg.inv(basis.curvature).T * length[:, None, None]
    initial[:, frame.points : 3 * frame.points] = bow_modes.reshape(len(member), -1)

    spread = np.array([bar.load for bar in frame.members], dtype=float)[member]
    nodal_loads = np.zeros((len(positions), 6))
    nodal_loads[: len(frame.nodes)] = [node.load for node in frame.nodes]
    np.add.at(nodal_loads[:, :3], ends, (spread * length[:, None] / 2)[:, None])
    elements = Elements(
        freedoms=(6 * ends[:, :, None] + np.arange(6)).reshape(-1, 12),
        length=length,
        axes=axes,
        order=np.argsort(roles, axis=1, kind="stable").astype(np.int64),
        counts=np.column_stack([(roles == OWN).sum(axis=1), (roles != LOCKED).sum(axis=1)]).astype(np.int64),
        twisting=np.array([not (frame.plane or bar.restrained) for bar in frame.members], float)[member],
        initial=initial,
        loads=_mode_loads(basis, np.einsum("eij,ej->ei", axes, spread), length),
    )
    equation, bandwidth = _number(frame, ends, len(positions))
    sections, pins = _section_tables(frame, member), _pin_springs(frame, layout)
    return Mesh(
        frame,
        layout,
        basis,
        positions,
        ends,
        member,
        elements,
        sections,
        nodal_loads,
        equation,
        bandwidth,
        pins,
    )


def _bends(frame: Frame, layout: Layout) -> Array:
    """(member, 2): 1 where a member may bend along its local z and y, 0 where the frame's plane forbids it."""
    ones = np.ones((len(layout.ends), 2))
    return np.asarray(ones - np.round(np.abs(layout.axes[:, [2, 1], 1])), float) if frame.plane else ones


def _roles(frame: Frame, layout: Layout) -> Indices:
    """(element, mode): a released end slope is the element's own unknown, where its node would drive it."""
    n = frame.points
    roles = np.full((len(frame.members), frame.elements, 3 * n + TWIST_MODES), OWN)
    roles[..., [0, n, n + 1, 2 * n, 2 * n + 1, 3 * n, 3 * n + 1]] = DRIVEN
    for i, (member, bends) in enumerate(zip(frame.members, _bends(frame, layout), strict=True)):
        for end, releases in enumerate((member.start_releases, member.end_releases)):
            for release in releases:
                roles[i, -end, {"M_y": n + end, "M_z": 2 * n + end, "T": 3 * n + end}[release]] = OWN
        if "T" in member.start_releases and "T" in member.end_releases:
            roles[i, -1, 3 * n + 1] = DRIVEN  # one release frees the torque; a second would let the bar spin
        for plane in np.flatnonzero(bends == 0):
            roles[i, :, (plane + 1) * n : (plane + 2) * n] = LOCKED
    if frame.plane:
        roles[..., 3 * n :] = LOCKED
    return roles.reshape(-1, 3 * n + TWIST_MODES)


def _imperfect(frame: Frame, layout: Layout, basis: Basis, chain: Indices, signs: Array) -> tuple[Array, Array]:
    """Node positions after bow and sway, and the bow's curvatures as (element, plane, point)."""
    start, end = (layout.positions[layout.ends[:, side], None] for side in (0, 1))
    origin, finish = (layout.positions[layout.span_ends[:, side], None] for side in (0, 1))
    span = np.linalg.norm(finish - origin, axis=2)
    straight = start + (end - start) * np.linspace(0, 1, frame.elements + 1)[:, None]
    phase = np.pi * np.linalg.norm(straight - origin, axis=2) / span
    amplitude = signs * np.array([member.bow for member in frame.members])[:, None] * span
    crest = np.einsum("mp,mpj->mj", amplitude, layout.axes[:, [2, 1]])
    positions = np.empty((chain.max() + 1, 3))
    positions[chain] = straight + np.sin(phase)[..., None] * crest[:, None]
    positions[:, :2] += np.outer(positions[:, 2] - layout.positions[:, 2].min(), frame.sway)
    wave = np.sin(phase[:, :-1, None] + np.diff(phase, axis=1)[..., None] * basis.places)
    curvatures = -(amplitude * (np.pi / span) ** 2)[:, None, :, None] * wave[:, :, None]
    return positions, curvatures.reshape(-1, 2, frame.points)


def _mode_loads(basis: Basis, local: Array, length: Array) -> Array:
    n = len(basis.weights)
    loads = np.zeros((len(length), 3 * n + TWIST_MODES))
    loads[:, 1] = -local[:, 0] / 6
    swept = basis.weights @ basis.deflection
    loads[:, n : 2 * n] = np.outer(local[:, 2], swept)
    loads[:, 2 * n : 3 * n] = np.outer(local[:, 1], swept)
    return loads * length[:, None] ** 2


def _number(frame: Frame, ends: Indices, nodes: int) -> tuple[Indices, int]:
    """Number the free freedoms so that the band is narrow."""
    free = np.ones((nodes, 6), dtype=bool)
    for i, node in enumerate(frame.nodes):
        free[i, [FREEDOMS.index(freedom) for freedom in node.fixed]] = False
    if frame.plane:
        free[:, [FREEDOMS.index(freedom) for freedom in OUT_OF_PLANE]] = False
    coupled = ends[np.all(free[ends].any(axis=2), axis=1)]
    graph = coo_matrix((np.ones(len(coupled)), coupled.T), shape=(nodes, nodes)).tocsr()
    order = reverse_cuthill_mckee(graph)
    equation = np.empty((nodes, 6), dtype=np.int64)
    equation[order] = np.where(free[order], np.cumsum(free[order]).reshape(nodes, 6) - 1, -1)
    used = equation[ends].reshape(-1, 12)
    width = used.max(axis=1) - np.where(used < 0, equation.size, used).min(axis=1)
    return equation.ravel(), max(int(width.max()), 0)


def _section_tables(frame: Frame, member: Indices) -> SectionTables:
    kinds = {section: i for i, section in enumerate(dict.fromkeys(bar.section for bar in frame.members))}
    fibres = np.zeros((len(kinds), 4, max(len(section.fibres.area) for section in kinds)))
    for section, i in kinds.items():
        cut = section.fibres
        initial = -section.residual_stress * cut.residual / section.steel.modulus[0]
        fibres[i, :, : len(cut.area)] = cut.y, cut.z, cut.area, initial
    y, z, area = fibres[:, 0], fibres[:, 1], fibres[:, 2]
    properties = np.column_stack([(area * arm**2).sum(axis=1) for arm in (1, z, y)])
    kind = np.array([kinds[bar.section] for bar in frame.members], dtype=np.int64)[member]
    return SectionTables(kind, fibres, properties, np.abs(fibres[:, [3, 1, 0]]).max(axis=2).copy())


def _pin_springs(frame: Frame, layout: Layout) -> Array:
    """A weak spring for each node that no member joins rigidly. A moment there needs more than that."""
    bending: list[list[Array]] = [[] for _ in frame.nodes]
    loose = np.ones(len(frame.nodes), dtype=bool)
    for member, ends, axes in zip(frame.members, layout.ends, layout.axes, strict=True):
        for node, releases in zip(ends, (member.start_releases, member.end_releases), strict=True):
            bending[node] += [axes[i] for i, name in ((1, "M_y"), (2, "M_z")) if name not in releases]
            loose[node] &= bool(releases)
    springs = np.zeros(len(frame.nodes))
    for i in np.flatnonzero(loose).tolist():
        node = frame.nodes[i]
        moment = np.array(node.load[3:], dtype=float)
        supports = [axis for axis, name in zip(np.eye(3), FREEDOMS[3:], strict=True) if name in node.fixed]
        resisting = np.array([np.zeros(3), *bending[i], *supports])
        unresisted = moment - np.linalg.pinv(resisting) @ resisting @ moment
        if np.linalg.norm(unresisted) > 1e-6 * np.linalg.norm(moment):
            raise FrameError("moment_on_pin", node=node.name)
        springs[i] = HINGE_SPRING if bending[i] else BALL_SPRING
    return springs
