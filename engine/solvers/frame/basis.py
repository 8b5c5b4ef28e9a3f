"""The element's interpolation along its length, for a given number of Gauss-Lobatto points.

With n points, axial strain and each curvature have n modes, so every section is free to deform on its own
and its forces are exactly those that equilibrium interpolates from the ends, P-δ moment included: this is
a force-based element, written with deformations as the unknowns so that it has an energy to minimise.

An element's modes are: n of axial strain (the first is the chord's), n of bending in the plane of the web
and n across it (the first two of each are the end slopes from the chord), and three of twist: one for each end
and a parabola between them.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .model import Array, StabilityFunctions

# A clamped bar buckles at this multiple of the Euler load, where the stability functions have their pole.
CLAMPED = 4.0
# Where the stability functions are sampled: evenly in asinh, from near the pole to a taut wire.
RATIO_START, RATIO_STEP = float(np.arcsinh(-3.96)), 0.02
AXIAL_RATIOS = np.sinh(RATIO_START + RATIO_STEP * np.arange(600))
FEWEST_POINTS = 5
TWIST_MODES = 3
# The St Venant stiffness of the parabola of twist, in GJ/L.
PARABOLA = 16 / 3


class Basis(NamedTuple):
    """Matrices on an element of unit length; (point, mode) unless said otherwise."""

    places: Array
    weights: Array
    shapes: Array  # (4, point, mode): axial strain, the two curvatures, twist
    curvature: Array
    deflection: Array
    bowing: Array  # (mode, mode): the chord shortens by half this quadratic form


@cache
def lobatto_basis(points: int) -> Basis:
    top = legendre.Legendre.basis(points - 1)
    roots = np.concatenate([[-1.0], top.deriv().roots().real, [1.0]])
    places, weights = (roots + 1) / 2, 1 / (points * (points - 1) * top(roots) ** 2)
    strain = np.ascontiguousarray(legendre.legvander(roots, points - 1))
    curvature = strain.copy()
    curvature[:, 0], curvature[:, 1] = 6 * places - 4, 6 * places - 2
    slopes = 2 * legendre.legval(roots, legendre.legder(np.eye(points))).T @ np.linalg.inv(strain)
    string = slopes.T @ (weights[:, None] * slopes)
    kinks = weights[:, None] * curvature
    deflection = np.zeros((points, points))
    deflection[1:-1] = -np.linalg.solve(string[1:-1, 1:-1], kinks[1:-1])
    bowing = _tuned(-kinks.T @ deflection, curvature.T @ kinks)
    twist = np.column_stack([1 - places, places, 4 * places * (1 - places), np.zeros((points, points - 3))])
    shapes = np.stack([strain, curvature, curvature, twist])
    return Basis(places, weights, shapes, curvature, deflection, bowing)


def _tuned(bowing: Array, bending: Array) -> Array:
    """Adjust the shortest symmetric wave, which the points resolve worst, so a clamped bar buckles exactly."""
    points = len(bowing)
    lower = np.linalg.cholesky(bending)
    waves = np.linalg.eigh(np.linalg.solve(lower, np.linalg.solve(lower, bowing).T))[1][:, ::-1]
    wave = lower @ waves[:, 2]
    load = CLAMPED * np.pi**2
    inner = bending[2:, 2:] - load * bowing[2:, 2:]
    if points > 8:  # already exact to round-off
        return bowing
    return bowing + np.outer(wave, wave) / (load * wave[2:] @ np.linalg.solve(inner, wave[2:]))


def stability_corrections(basis: Basis, functions: StabilityFunctions) -> Array:
    """What the points miss of S1, of S2 and of the fixed-end moment of a uniform load, at AXIAL_RATIOS.

    Adding these makes an elastic element exact at any axial force.
    """
    bending = basis.curvature.T @ (basis.weights[:, None] * basis.curvature)
    stiffness = bending + np.pi**2 * AXIAL_RATIOS[:, None, None] * basis.bowing
    load = basis.weights @ basis.deflection
    followers = np.linalg.solve(stiffness[:, 2:, 2:], stiffness[:, 2:, :1])[..., 0]
    near, far = (stiffness[:, end, 0] - np.sum(stiffness[:, end, 2:] * followers, axis=1) for end in (0, 1))
    fixed_end = load[0] - followers @ load[2:]
    exact_fixed_end = 0.5 / (functions.near + functions.far)
    return np.column_stack([functions.near - near, functions.far - far, exact_fixed_end - fixed_end])
