"""The compiled loop over fibres: section forces and tangents from section strains."""

from typing import NamedTuple

import numpy as np
from numba import njit

from .model import Array, Indices

# Keeps the tangent of a fully yielded section invertible. Stresses are not affected.
TANGENT_FLOOR = 1e-7


class SectionTables(NamedTuple):
    """Every element's cross-section. Sections with fewer fibres are padded with zero area."""

    kind: Indices  # (element,)
    fibres: Array  # (kind, 4, fibre): y, z, area, initial strain
    properties: Array  # (kind, 3): A, I_y, I_z
    reach: Array  # (kind, 3): the largest initial strain, z and y


@njit(cache=True, fastmath=True, inline="always")
def _envelope(strain: float, start: float, span: float, curve: Array) -> tuple[float, float]:
    """Stress and slope of the monotonic law at a strain past the proportional limit `start`."""
    intervals = len(curve)
    progress = min((strain - start) / span, 1.0)
    index = min(int(np.sqrt(progress) * intervals), intervals - 1)
    x = progress - (index / intervals) ** 2
    linear, quadratic, cubic = curve[index, 1], curve[index, 2], curve[index, 3]
    stress = curve[index, 0] + x * (linear + x * (quadratic + x * cubic))
    slope = (linear + x * (2 * quadratic + 3 * x * cubic)) / span if progress < 1.0 else 0.0
    return stress, slope


@njit(cache=True, fastmath=True, error_model="numpy")
def respond(
    tables: SectionTables,
    group: Indices,
    constants: Array,
    curves: Array,
    strains: Array,
    plastic: Array,
    yielded: Indices,
    commit: bool,
    forces: Array,
    tangents: Array,
) -> bool:
    """Fill `forces` (N, M_y, M_z) and their `tangents` at every point of every element.

    `plastic` holds each fibre's plastic strain and its accumulated magnitude. Both survive a change of
    temperature: a fibre unloads elastically, and yields again where it meets the current law shifted by
    what it has accumulated. `commit` makes this state the one that later calls start from.
    Returns whether any fibre has left the monotonic law by unloading.
    """
    unloaded = False
    for e in range(strains.shape[0]):
        kind, g = tables.kind[e], group[e]
        modulus, start = constants[g, 0], constants[g, 1]
        span = constants[g, 2] - start
        fibres, curve, reach = tables.fibres[kind], curves[g], tables.reach[kind]
        for p in range(strains.shape[1]):
            axial, about_y, about_z = strains[e, p, 0] - constants[g, 3], strains[e, p, 1], strains[e, p, 2]
            n = m_y = m_z = k_nn = k_ny = k_nz = k_yy = k_yz = k_zz = 0.0
            peak = abs(axial) + reach[0] + abs(about_y) * reach[1] + abs(about_z) * reach[2]
            if peak <= start and not yielded[e, p]:
                k_nn = modulus * tables.properties[kind, 0]
                k_yy = modulus * tables.properties[kind, 1]
                k_zz = modulus * tables.properties[kind, 2]
                n, m_y, m_z = k_nn * axial, k_yy * about_y, k_zz * about_z
            else:
                for f in range(fibres.shape[1]):
                    y, z, area = fibres[0, f], fibres[1, f], fibres[2, f]
                    elastic = axial - z * about_y - y * about_z - fibres[3, f] - plastic[e, p, 0, f]
                    stress, tangent = modulus * elastic, modulus
                    equivalent = abs(elastic) + plastic[e, p, 1, f]
                    if equivalent > start:
                        bound, slope = _envelope(equivalent, start, span, curve)
                        if bound < abs(stress):
                            if commit:
                                flow = abs(elastic) - bound / modulus
                                plastic[e, p, 0, f] += np.copysign(flow, elastic)
                                plastic[e, p, 1, f] += flow
                                yielded[e, p] = 1
                            stress = np.copysign(bound, elastic)
                            tangent = min(max(slope, TANGENT_FLOOR * modulus), modulus)
                    if commit and plastic[e, p, 1, f] > 0.0:
                        flowing = abs(stress) < modulus * abs(elastic)
                        unloaded |= not flowing or abs(plastic[e, p, 0, f]) < plastic[e, p, 1, f]
                    force, stiffness = stress * area, tangent * area
                    n += force
                    m_y -= force * z
                    m_z -= force * y
                    k_nn += stiffness
                    k_ny -= stiffness * z
                    k_nz -= stiffness * y
                    k_yy += stiffness * z * z
                    k_yz += stiffness * z * y
                    k_zz += stiffness * y * y
            forces[e, p, 0], forces[e, p, 1], forces[e, p, 2] = n, m_y, m_z
            tangents[e, p, 0, 0], tangents[e, p, 1, 1], tangents[e, p, 2, 2] = k_nn, k_yy, k_zz
            tangents[e, p, 0, 1] = tangents[e, p, 1, 0] = k_ny
            tangents[e, p, 0, 2] = tangents[e, p, 2, 0] = k_nz
            tangents[e, p, 1, 2] = tangents[e, p, 2, 1] = k_yz
    return unloaded
