"""Compiled static condensation: elements keep their own unknowns, and only the nodes' go in the band."""

import numpy as np
from numba import njit

from .elements import Elements, Work
from .model import Array, Indices


@njit(cache=True, error_model="numpy")
def assemble(mesh: Elements, work: Work, equation: Indices, band: Array) -> bool:
    """Eliminate each element's own unknowns and add the rest, with P-Δ, to the lower `band`.

    `band[j, i - j]` is entry (i, j). Returns False if an element is unstable between its nodes.
    """
    n = work.strains.shape[1]
    half, nodal, turning = np.empty((6, 12)), np.empty((12, 12)), np.empty((3, 3))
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
