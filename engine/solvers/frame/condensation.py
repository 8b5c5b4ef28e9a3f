"""The compiled tangent stiffness, condensed: elements keep their own unknowns, and only the nodes' go in the band."""

import numpy as np
from numba import njit

from .basis import PARABOLA, TWIST_MODES, Basis
from .elements import Elements, Work
from .model import Array, Indices


@njit(cache=True, error_model="numpy")
def stiffen(mesh: Elements, basis: Basis, damping: float, work: Work) -> None:
    """Fill each element's tangent in its modes, plus `damping` times the sections' elastic stiffness."""
    count, size = work.modes.shape
    n = len(basis.weights)
    matrix, rates, section = np.empty((size, size)), np.zeros((3, 4)), np.empty((4, 4))
    for e in range(count):
        length, bowing = mesh.length[e], work.bowing[e]
        fields = 4 if mesh.twisting[e] else 3
        for k in range(size):
            for j in range(k, size):
                matrix[k, j] = 0.0
        for p in range(n):
            # Rates of the section's strains by axial strain, the two curvatures and the twist.
            cosine, sine = work.twists[e, p, 0] / length, work.twists[e, p, 1] / length
            about_y, about_z = work.strains[e, p, 1], work.strains[e, p, 2]
            rates[0, 0] = 1.0
            rates[1, 1], rates[1, 2], rates[1, 3] = cosine, -sine, -about_z
            rates[2, 1], rates[2, 2], rates[2, 3] = sine, cosine, about_y
            for c in range(fields):
                for d in range(c, fields):
                    total = 0.0
                    for a in range(3):
                        total += rates[a, c] * damping * work.elastic[e, a] * rates[a, d]
                        for b in range(3):
                            total += rates[a, c] * work.tangents[e, p, a, b] * rates[b, d]
                    section[c, d] = total * length
            if fields == 4:
                section[1, 3] += work.resultants[e, p, 2]
                section[2, 3] -= work.resultants[e, p, 1]
                section[3, 3] -= (work.forces[e, p, 1] * about_y + work.forces[e, p, 2] * about_z) * length
            for c in range(fields):
                for d in range(c, fields):
                    for k in range(n if c < 3 else TWIST_MODES):
                        weighted = basis.weights[p] * section[c, d] * basis.shapes[c, p, k]
                        for j in range(k if c == d else 0, n if d < 3 else TWIST_MODES):
                            matrix[c * n + k, d * n + j] += weighted * basis.shapes[d, p, j]
        torsion = (1 + damping) * work.elastic[e, 3] / length
        matrix[3 * n, 3 * n] += torsion
        matrix[3 * n, 3 * n + 1] -= torsion
        matrix[3 * n + 1, 3 * n + 1] += torsion
        matrix[3 * n + 2, 3 * n + 2] += PARABOLA * torsion
        for k in range(n):
            for j in range(k, n):
                matrix[n + k, n + j] += work.mode_forces[e, 0] * basis.bowing[k, j]
                matrix[2 * n + k, 2 * n + j] += work.mode_forces[e, 0] * basis.bowing[k, j]
        for plane in range(2):
            at = (plane + 1) * n
            matrix[at, at] += work.springs[e, plane, 0]
            matrix[at + 1, at + 1] += work.springs[e, plane, 0]
            matrix[at, at + 1] += work.springs[e, plane, 1]
        # Only the upper triangle is filled. Bending also feeds the mean axial strain, by bowing.
        for a in range(mesh.counts[e, 1]):
            for b in range(a, mesh.counts[e, 1]):
                k, j = min(mesh.order[e, a], mesh.order[e, b]), max(mesh.order[e, a], mesh.order[e, b])
                coupled = bowing[k] * (matrix[0, j] + bowing[j] * matrix[0, 0]) + bowing[j] * matrix[0, k]
                work.stiffness[e, a, b] = matrix[k, j] + coupled


@njit(cache=True, error_model="numpy")
def assemble(mesh: Elements, work: Work, equation: Indices, band: Array) -> bool:
    """Eliminate each element's own unknowns and add the rest, with P-Δ, to the lower `band`.

    `band[j, i - j]` is entry (i, j). Returns False if an element is unstable between its nodes.
    """
    n = work.strains.shape[1]
    half, nodal, turning = np.empty((7, 12)), np.empty((12, 12)), np.empty((3, 3))
    for e in range(len(mesh.length)):
        matrix, links, order, axes = work.stiffness[e], work.links[e], mesh.order[e], mesh.axes[e]
        own, active = mesh.counts[e, 0], mesh.counts[e, 1]
        for p in range(own):
            if not matrix[p, p] > 0.0:
                return False
            for a in range(p + 1, active):
                ratio = matrix[p, a] / matrix[p, p]
                for b in range(a, active):
                    matrix[a, b] -= ratio * matrix[p, b]
        for a in range(own, active):
            for j in range(12):
                total = 0.0
                for b in range(own, active):
                    total += matrix[min(a, b), max(a, b)] * links[order[b], j]
                half[a - own, j] = total
        for i in range(12):
            for j in range(12):
                total = 0.0
                for a in range(own, active):
                    total += links[order[a], i] * half[a - own, j]
                nodal[i, j] = total

        # The end forces turn with the chord: second derivatives of its length and of its two slopes.
        chord, force = work.chord[e], work.mode_forces[e]
        squared = chord[0] ** 2 + chord[1] ** 2 + chord[2] ** 2
        tension = force[0] / (mesh.length[e] * np.sqrt(squared))
        for i in range(3):
            for j in range(3):
                turning[i, j] = tension * ((1.0 if i == j else 0.0) - chord[i] * chord[j] / squared)
        for across in (1, 2):
            k, x, s = (3 - across) * n, chord[0], chord[across]
            shear = (force[k] + force[k + 1]) / (x * x + s * s) ** 2
            turning[0, 0] -= 2 * shear * x * s
            turning[across, across] += 2 * shear * x * s
            turning[0, across] += shear * (x * x - s * s)
            turning[across, 0] += shear * (x * x - s * s)
        for i in range(3):
            for j in range(3):
                total = 0.0
                for a in range(3):
                    for b in range(3):
                        total += axes[a, i] * turning[a, b] * axes[b, j]
                nodal[i, j] += total
                nodal[6 + i, 6 + j] += total
                nodal[i, 6 + j] -= total
                nodal[6 + i, j] -= total
        if mesh.twisting[e]:  # the end moments turn with the nodes
            for end in range(2):
                for i in range(3):
                    moment = (force[n + end] * axes[2, i] + force[2 * n + end] * axes[1, i]) / 2
                    for j in range(3):
                        nodal[3 + 6 * end + i, 3 + 6 * end + j] += moment * axes[0, j]
                        nodal[3 + 6 * end + j, 3 + 6 * end + i] += moment * axes[0, j]

        for j in range(12):
            column = equation[mesh.freedoms[e, j]]
            if column >= 0:
                for i in range(12):
                    row = equation[mesh.freedoms[e, i]]
                    if row >= column:
                        band[column, row - column] += nodal[i, j]
    return True


@njit(cache=True, error_model="numpy")
def pass_to_nodes(mesh: Elements, work: Work, vector: Array) -> None:
    """Forward substitution, in place: move the forces on each element's own unknowns to its nodes."""
    count, size = mesh.order.shape
    for e in range(count):
        matrix, order, own = work.stiffness[e], mesh.order[e], mesh.counts[e, 0]
        first = len(vector) - (count - e) * size
        for p in range(own):
            share = vector[first + order[p]] / matrix[p, p]
            for a in range(p + 1, mesh.counts[e, 1]):
                vector[first + order[a]] -= matrix[p, a] * share
        for a in range(own, mesh.counts[e, 1]):
            for j in range(12):
                vector[mesh.freedoms[e, j]] += work.links[e, order[a], j] * vector[first + order[a]]


@njit(cache=True, error_model="numpy")
def recover_modes(mesh: Elements, work: Work, vector: Array) -> None:
    """Back substitution, in place, once the nodes' part of `vector` holds displacements."""
    count, size = mesh.order.shape
    for e in range(count):
        matrix, order = work.stiffness[e], mesh.order[e]
        own, active = mesh.counts[e, 0], mesh.counts[e, 1]
        first = len(vector) - (count - e) * size
        for a in range(active - 1, -1, -1):
            total = 0.0
            if a >= own:
                for j in range(12):
                    total += work.links[e, order[a], j] * vector[mesh.freedoms[e, j]]
            else:
                total = vector[first + order[a]]
                for b in range(a + 1, active):
                    total -= matrix[a, b] * vector[first + order[b]]
                total /= matrix[a, a]
            vector[first + order[a]] = total
        for a in range(own, active):
            vector[first + order[a]] = 0.0
