"""Finds the equilibrium under one load and temperature, or shows that there is none nearby.

`newton` is quick and gives up early. `descend` only ever lowers the frame's energy, as the real frame
would in moving: it ends in an equilibrium, or far past the limits, which is the evidence of collapse.
"""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from .limits import Limits
from .model import Array
from .structure import Structure

# Converged when the energy still to be released is this share of the energy stored.
TOLERANCE = 1e-11
# Strains below this are round-off, which matters when a frame expands freely and stores nothing.
NEGLIGIBLE_STRAIN = 1e-12
NEWTON_ITERATIONS, DESCENT_ITERATIONS = 12, 400
# The largest rotation or strain that one iteration may add.
LONGEST_MOVE = 0.02
# A descent that takes a limit this many times over is not coming back.
RUNAWAY = 1.5
LEAST_DAMPING, MOST_DAMPING = 1e-7, 1e4


class Found(Enum):
    STABLE = "a stable equilibrium"
    UNSTABLE = "an equilibrium that the least disturbance would leave"
    RUNAWAY = "no equilibrium short of the limits"
    NOTHING = "no conclusion"


@dataclass(frozen=True)
class Outcome:
    """The structure's last residual is that of `state`. `buckling`: it was unstable on the way there."""

    found: Found
    state: Array
    iterations: int
    buckling: bool = False


def newton(structure: Structure, state: Array) -> Outcome:
    """Newton-Raphson with a line search, abandoned at the first sign of instability."""
    residual = structure.residual(state)
    for iteration in range(NEWTON_ITERATIONS):
        if not structure.factor():
            break
        change = structure.solve(residual)
        if _converged(structure, float(change @ residual)):
            return Outcome(Found.STABLE, state, iteration)
        state, residual = _advance(structure, state, change, residual, stretch=False)
    return Outcome(Found.NOTHING, state, NEWTON_ITERATIONS)


def descend(structure: Structure, limits: Limits, state: Array) -> Outcome:
    """Newton-Raphson on a tangent stiffened just enough to be positive definite."""
    residual = structure.residual(state)
    damping, buckling = 0.0, False
    for iteration in range(DESCENT_ITERATIONS):
        damping = _stabilise(structure, damping)
        if damping > MOST_DAMPING:
            break
        buckling |= damping > 0
        change = structure.solve(residual)
        if _converged(structure, float(change @ residual)):
            return Outcome(Found.UNSTABLE if damping else Found.STABLE, state, iteration, buckling)
        state, residual = _advance(structure, state, change, residual, stretch=damping > 0)
        if limits.used(state) > RUNAWAY:
            return Outcome(Found.RUNAWAY, state, iteration, buckling)
    return Outcome(Found.NOTHING, state, DESCENT_ITERATIONS, buckling)


def buckling_mode(structure: Structure) -> Array:
    """The softest mode of the last factorisation, by inverse iteration, scaled to a unit move."""
    mesh = structure.mesh
    weight = np.ones(structure.size)
    weight[: structure.nodal].reshape(-1, 6)[:, :3] = mesh.elements.length.mean() ** -2
    mode = np.random.default_rng(0).standard_normal(structure.size) / np.sqrt(weight)
    for _ in range(6):
        mode = structure.solve(weight * mode)
        mode /= structure.move(mode)
    return mode


def _converged(structure: Structure, to_release: float) -> bool:
    return bool(to_release <= TOLERANCE * structure.energy + NEGLIGIBLE_STRAIN**2 * structure.axial_rigidity)


def _stabilise(structure: Structure, last: float) -> float:
    """Factor the tangent with nearly the least damping that allows it, and return that damping."""
    if structure.factor():
        return 0.0
    damping = max(last / 4, LEAST_DAMPING) if last else 1e-4
    while damping <= MOST_DAMPING and not structure.factor(damping):
        damping *= 4
    return damping


def _advance(structure: Structure, state: Array, change: Array, residual: Array, stretch: bool) -> tuple[Array, Array]:
    """Move along `change` to about where the energy stops falling; beyond its end only if `stretch`."""
    longest = LONGEST_MOVE / structure.move(change)
    start = float(change @ residual)
    low, low_slope, length = 0.0, start, min(1.0, longest)
    high, high_slope = np.inf, 0.0
    for _ in range(16):
        trial = state + length * change
        residual = structure.residual(trial)
        slope = float(change @ residual)
        if slope < -0.5 * start:
            high, high_slope = length, slope
        elif slope > 0.9 * start and (high < np.inf or (stretch and length < longest)):
            low, low_slope = length, slope
        else:
            break
        if high < np.inf:
            length = low + (high - low) * min(max(low_slope / (low_slope - high_slope), 0.1), 0.7)
        else:
            length = min(3 * length, longest)
    return trial, residual
