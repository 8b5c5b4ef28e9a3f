"""The compiled beam-column element: its deformations, its forces and its tangent.

The unknowns are one vector: six freedoms per node, then every element's modes (see `basis`). The chord
follows large displacements exactly in either principal plane. In a member that is free to twist, bending and
twist are coupled to second order, with St Venant torsion alone: there is no warping.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from .basis import PARABOLA, RATIO_START, RATIO_STEP, TWIST_MODES, Basis
from .model import Array, Indices


class Elements(NamedTuple):
    """The mesh as arrays, by element."""

    freedoms: Indices  # (element, 12): places of the end nodes' freedoms among the unknowns
    length: Array
    axes: Array  # (element, 3, 3): local x, y, z as rows
    order: Indices  # (element, mode): the element's own unknowns first, then the modes its nodes drive
    counts: Indices  # (element, 2): where each of those two runs ends
    twisting: Array  # 1 where bending and twist are coupled, else 0
    initial: Array  # (element, mode): the bow
    loads: Array  # (element, mode): the work of the distributed load on each mode


class Work(NamedTuple):
    """What one evaluation leaves behind for the next stage, by element."""

    modes: Array
    chord: Array  # (element, 3), in the initial local axes
    links: Array  # (element, mode, 12): derivatives of the driven modes by the nodes' freedoms
    bowing: Array  # (element, mode): derivatives of the mean axial strain
    twists: Array  # (element, point, 2): cosine and sine of the angle by which the section has turned
    strains: Array  # (element, point, 3), in the turned section's axes like the next two
    forces: Array  # (element, point, 3)
    tangents: Array  # (element, point, 3, 3)
    resultants: Array  # (element, point, 4): what does work on each of the basis's shapes
    elastic: Array  # (element, 4): EA, EI_y, EI_z, GJ at the current temperature
    softening: Array  # (element, 2): the share of each EI that yielding has left
    springs: Array  # (element, 2, 2): the stability functions' correction to the end stiffnesses
    mode_forces: Array
    stiffness: Array  # (element, mode, mode), in `order`; `condensation` factors it in place


@njit(cache=True, error_model="numpy")
def deform(mesh: Elements, basis: Basis, state: Array, work: Work) -> None:
    """From the unknowns to every element's modes, and the derivatives of those that its nodes drive."""
    count, size = work.modes.shape
    n = len(basis.weights)
    first = len(state) - count * size
    local = np.empty((3, 3))
    for e in range(count):
        length, axes, modes, links = mesh.length[e], mesh.axes[e], work.modes[e], work.links[e]
        at = mesh.freedoms[e]
        for i in range(3):
            local[0, i] = local[1, i] = local[2, i] = 0.0
            for j in range(3):
                local[0, i] += axes[i, j] * (state[at[6 + j]] - state[at[j]])
                local[1, i] += axes[i, j] * state[at[3 + j]]
                local[2, i] += axes[i, j] * state[at[9 + j]]
        u, y, z = local[0, 0], local[0, 1], local[0, 2]
        x = length + u
        chord = np.sqrt(x * x + y * y + z * z)
        work.chord[e, 0], work.chord[e, 1], work.chord[e, 2] = x, y, z
        for k in range(size):
            modes[k] = 0.0
        modes[0] = (u * (length + x) + y * y + z * z) / ((chord + length) * length)
        half = mesh.twisting[e] / 2
        for end in range(2):
            about_x, about_y, about_z = local[1 + end, 0], local[1 + end, 1], local[1 + end, 2]
            modes[n + end] = -about_y + half * about_x * about_z - np.arctan2(z, x)
            modes[2 * n + end] = about_z + half * about_x * about_y - np.arctan2(y, x)
            modes[3 * n + end] = about_x
            for j in range(3):
                turn = 3 + 6 * end + j
                links[n + end, turn] = -axes[1, j] + half * (about_x * axes[2, j] + about_z * axes[0, j])
                links[2 * n + end, turn] = axes[2, j] + half * (about_x * axes[1, j] + about_y * axes[0, j])
                links[3 * n + end, turn] = axes[0, j]
        for j in range(3):
            stretch = (x * axes[0, j] + y * axes[1, j] + z * axes[2, j]) / (chord * length)
            tilt_z = (x * axes[2, j] - z * axes[0, j]) / (x * x + z * z)
            tilt_y = (x * axes[1, j] - y * axes[0, j]) / (x * x + y * y)
            links[0, j], links[0, 6 + j] = -stretch, stretch
            for end in range(2):
                links[n + end, j], links[n + end, 6 + j] = tilt_z, -tilt_z
                links[2 * n + end, j], links[2 * n + end, 6 + j] = tilt_y, -tilt_y
        for i in range(mesh.counts[e, 0]):
            k = mesh.order[e, i]
            modes[k] = state[first + e * size + k]


@njit(cache=True, error_model="numpy")
def strain_sections(mesh: Elements, basis: Basis, work: Work) -> None:
    """From the modes to the strain and curvatures of every section."""
    n = len(basis.weights)
    for e in range(len(mesh.length)):
        length, modes = mesh.length[e], work.modes[e]
        mean = modes[0]
        for plane in (n, 2 * n):
            for k in range(n):
                moved = bowed = 0.0
                for j in range(n):
                    moved += basis.bowing[k, j] * modes[plane + j]
                    bowed += basis.bowing[k, j] * mesh.initial[e, plane + j]
                work.bowing[e, plane + k] = moved + bowed
                mean += modes[plane + k] * (moved / 2 + bowed)
        for p in range(n):
            axial, about_y, about_z, twist = mean, 0.0, 0.0, 0.0
            for k in range(n):
                if k:
                    axial += basis.shapes[0, p, k] * modes[k]
                about_y += basis.curvature[p, k] * modes[n + k]
                about_z += basis.curvature[p, k] * modes[2 * n + k]
                if k < TWIST_MODES:
                    twist += basis.shapes[3, p, k] * modes[3 * n + k]
            cosine, sine = (np.cos(twist), np.sin(twist)) if mesh.twisting[e] else (1.0, 0.0)
            work.twists[e, p, 0], work.twists[e, p, 1] = cosine, sine
            work.strains[e, p, 0] = axial
            work.strains[e, p, 1] = (about_y * cosine - about_z * sine) / length
            work.strains[e, p, 2] = (about_y * sine + about_z * cosine) / length


@njit(cache=True, error_model="numpy")
def resist(mesh: Elements, basis: Basis, corrections: Array, load_factor: float, work: Work, residual: Array) -> float:
    """Subtract the elements' resistance from `residual`; return twice the elastic energy they store."""
    count, size = work.modes.shape
    n = len(basis.weights)
    first = len(residual) - count * size
    energy = 0.0
    for e in range(count):
        length, modes, force = mesh.length[e], work.modes[e], work.mode_forces[e]
        for k in range(size):
            force[k] = 0.0
        for p in range(n):
            m_y, m_z = work.forces[e, p, 1], work.forces[e, p, 2]
            cosine, sine = work.twists[e, p, 0], work.twists[e, p, 1]
            torque = m_z * work.strains[e, p, 1] - m_y * work.strains[e, p, 2]
            work.resultants[e, p, 0] = work.forces[e, p, 0] * length
            work.resultants[e, p, 1] = m_y * cosine + m_z * sine
            work.resultants[e, p, 2] = m_z * cosine - m_y * sine
            work.resultants[e, p, 3] = mesh.twisting[e] * torque * length
            for c in range(4):
                for k in range(n if c < 3 else TWIST_MODES):
                    force[c * n + k] += basis.weights[p] * basis.shapes[c, p, k] * work.resultants[e, p, c]
            for c in range(3):
                energy += basis.weights[p] * length * work.forces[e, p, c] ** 2 / work.elastic[e, c]
        twist = modes[3 * n + 1] - modes[3 * n]
        torque = work.elastic[e, 3] / length * twist
        force[3 * n] -= torque
        force[3 * n + 1] += torque
        force[3 * n + 2] += PARABOLA * work.elastic[e, 3] / length * modes[3 * n + 2]
        energy += torque * twist
        for k in range(n, 3 * n):
            force[k] += force[0] * work.bowing[e, k]
        for plane in range(2):
            k, rigidity, left = (plane + 1) * n, work.elastic[e, plane + 1], work.softening[e, plane]
            place = (np.arcsinh(force[0] * length / (np.pi**2 * rigidity)) - RATIO_START) / RATIO_STEP
            place = min(place, len(corrections) - 1.000001) if place > 0.0 else 0.0
            row = int(place)
            above, below = left * (place - row), left * (row + 1 - place)
            near = (below * corrections[row, 0] + above * corrections[row + 1, 0]) * rigidity / length
            far = (below * corrections[row, 1] + above * corrections[row + 1, 1]) * rigidity / length
            # Without axial force a uniform load p does p L^3 / 12 of work on the first end slope.
            fixed_end = (below * corrections[row, 2] + above * corrections[row + 1, 2]) * 12 * mesh.loads[e, k]
            work.springs[e, plane, 0], work.springs[e, plane, 1] = near, far
            force[k] += near * modes[k] + far * modes[k + 1] - load_factor * fixed_end
            force[k + 1] += far * modes[k] + near * modes[k + 1] + load_factor * fixed_end
        for i in range(mesh.counts[e, 1]):
            k = mesh.order[e, i]
            force[k] -= load_factor * mesh.loads[e, k]
            if i < mesh.counts[e, 0]:
                residual[first + e * size + k] -= force[k]
            else:
                for j in range(12):
                    residual[mesh.freedoms[e, j]] -= work.links[e, k, j] * force[k]
    return energy


@njit(cache=True, error_model="numpy")
def largest_move(mesh: Elements, change: Array) -> float:
    """The size of a change of the unknowns, as the largest rotation or strain that it brings."""
    count, size = mesh.order.shape
    largest = 0.0
    for e in range(count):
        at = mesh.freedoms[e]
        for j in range(3):
            drift = abs(change[at[6 + j]] - change[at[j]]) / mesh.length[e]
            largest = max(largest, drift, abs(change[at[3 + j]]), abs(change[at[9 + j]]))
    # A hinge of unit rotation shows in the highest modes about this many times over.
    for i in range(len(change) - count * size, len(change)):
        largest = max(largest, abs(change[i]) / 5)
    return largest
