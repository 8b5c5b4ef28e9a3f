"""The compiled beam-column element: its deformations, its forces and its tangent.

The unknowns are one vector: six freedoms per node, then every element's modes (see `basis`). The chord
follows large displacements exactly in either principal plane. Nodal rotations add as vectors, so moments
do no work on twist, and lateral-torsional buckling is left out.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from .basis import RATIO_START, RATIO_STEP, Basis
from .model import Array, Indices


class Elements(NamedTuple):
    """The mesh as arrays, by element."""

    freedoms: Indices  # (element, 12): places of the end nodes' freedoms among the unknowns
    length: Array
    axes: Array  # (element, 3, 3): local x, y, z as rows
    order: Indices  # (element, mode): the element's own unknowns first, then the modes its nodes drive
    counts: Indices  # (element, 2): where each of those two runs ends
    initial: Array  # (element, mode): the bow
    loads: Array  # (element, mode): the work of the distributed load on each mode


class Work(NamedTuple):
    """What one evaluation leaves behind for the next stage, by element."""

    modes: Array
    chord: Array  # (element, 3), in the initial local axes
    links: Array  # (element, mode, 12): derivatives of the driven modes by the nodes' freedoms
    bowing: Array  # (element, mode): derivatives of the mean axial strain
    strains: Array  # (element, point, 3)
    forces: Array  # (element, point, 3)
    tangents: Array  # (element, point, 3, 3)
    elastic: Array  # (element, 4): EA, EI_y, EI_z, GJ at the current temperature
    softening: Array  # (element, 2): the share of each EI that yielding has left
    springs: Array  # (element, 2, 2): the stability functions' correction to the end stiffnesses
    mode_forces: Array
    stiffness: Array  # (element, mode, mode), in `order`; `condensation` factors it in place


@njit(cache=True, error_model="numpy")
def deform(mesh: Elements, basis: Basis, state: Array, work: Work) -> None:
    """From the unknowns to the strain and curvatures of every section."""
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
        modes[3 * n] = local[2, 0] - local[1, 0]
        for end in range(2):
            modes[n + end] = -local[1 + end, 1] - np.arctan2(z, x)
            modes[2 * n + end] = local[1 + end, 2] - np.arctan2(y, x)
        for j in range(3):
            stretch = (x * axes[0, j] + y * axes[1, j] + z * axes[2, j]) / (chord * length)
            tilt_z = (x * axes[2, j] - z * axes[0, j]) / (x * x + z * z)
            tilt_y = (x * axes[1, j] - y * axes[0, j]) / (x * x + y * y)
            links[0, j], links[0, 6 + j] = -stretch, stretch
            links[3 * n, 3 + j], links[3 * n, 9 + j] = -axes[0, j], axes[0, j]
            for end in range(2):
                links[n + end, j], links[n + end, 6 + j] = tilt_z, -tilt_z
                links[2 * n + end, j], links[2 * n + end, 6 + j] = tilt_y, -tilt_y
                links[n + end, 3 + 6 * end + j] = -axes[1, j]
                links[2 * n + end, 3 + 6 * end + j] = axes[2, j]
        for i in range(mesh.counts[e, 0]):
            k = mesh.order[e, i]
            modes[k] = state[first + e * size + k]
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
            axial, about_y, about_z = mean, 0.0, 0.0
            for k in range(n):
                if k:
                    axial += basis.strain[p, k] * modes[k]
                about_y += basis.curvature[p, k] * modes[n + k]
                about_z += basis.curvature[p, k] * modes[2 * n + k]
            work.strains[e, p, 0] = axial
            work.strains[e, p, 1] = about_y / length
            work.strains[e, p, 2] = about_z / length


@njit(cache=True, error_model="numpy")
def resist(
    mesh: Elements, basis: Basis, corrections: Array, load_factor: float, work: Work, residual: Array
) -> float:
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
            weight = basis.weights[p]
            for k in range(n):
                force[k] += weight * length * basis.strain[p, k] * work.forces[e, p, 0]
                force[n + k] += weight * basis.curvature[p, k] * work.forces[e, p, 1]
                force[2 * n + k] += weight * basis.curvature[p, k] * work.forces[e, p, 2]
            for c in range(3):
                energy += weight * length * work.forces[e, p, c] ** 2 / work.elastic[e, c]
        force[3 * n] = work.elastic[e, 3] / length * modes[3 * n]
        energy += force[3 * n] * modes[3 * n]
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
            fixed_end = (
                (below * corrections[row, 2] + above * corrections[row + 1, 2]) * 12 * mesh.loads[e, k]
            )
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
def stiffen(mesh: Elements, basis: Basis, damping: float, work: Work) -> None:
    """Fill each element's tangent in its modes, plus `damping` times the sections' elastic stiffness."""
    count, size = work.modes.shape
    n = len(basis.weights)
    matrix = np.empty((size, size))
    for e in range(count):
        length, bowing = mesh.length[e], work.bowing[e]
        for k in range(size):
            for j in range(size):
                matrix[k, j] = 0.0
        for c in range(3):
            rows = basis.curvature if c else basis.strain
            for d in range(c, 3):
                columns = basis.curvature if d else basis.strain
                scale = length if d == 0 else 1.0 if c == 0 else 1 / length
                for p in range(n):
                    tangent = work.tangents[e, p, c, d] + (damping * work.elastic[e, c] if c == d else 0.0)
                    tangent *= scale * basis.weights[p]
                    for k in range(n):
                        for j in range(n):
                            matrix[c * n + k, d * n + j] += rows[p, k] * tangent * columns[p, j]
        matrix[3 * n, 3 * n] = work.elastic[e, 3] / length
        for plane in range(2):
            at = (plane + 1) * n
            for k in range(n):
                for j in range(k, n):
                    matrix[at + k, at + j] += work.mode_forces[e, 0] * basis.bowing[k, j]
            matrix[at, at] += work.springs[e, plane, 0]
            matrix[at + 1, at + 1] += work.springs[e, plane, 0]
            matrix[at, at + 1] += work.springs[e, plane, 1]
        # Only the upper triangle is filled. Bending feeds the mean axial strain, hence the last terms.
        for a in range(mesh.counts[e, 1]):
            for b in range(a, mesh.counts[e, 1]):
                k, j = min(mesh.order[e, a], mesh.order[e, b]), max(mesh.order[e, a], mesh.order[e, b])
                through_axial = (
                    bowing[k] * (matrix[0, j] + bowing[j] * matrix[0, 0]) + bowing[j] * matrix[0, k]
                )
                work.stiffness[e, a, b] = matrix[k, j] + through_axial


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
