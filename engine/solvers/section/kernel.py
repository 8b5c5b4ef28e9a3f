"""The compiled search for the axial strain at which a bent fibre section carries a given force."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .region import Array

FIRST_STEP, LONGEST_STEP = 5e-5, 5e-4
PAST_THE_PEAK = 0.006
"""How much further strain is tried once the force has stopped rising."""

compiled = njit(cache=True, error_model="numpy", fastmath={"contract", "reassoc", "nsz", "arcp"})


@compiled
def resultants(
    fibres: Array, rows: NDArray[np.uint32], table: Array, limit: float, strain: float, curvature: float
) -> tuple[float, float]:
    """`fibres` has rows of level, area and free strain. The table's strains are signed squares."""
    half = (table.shape[1] - 1) // 2
    axial, moment = 0.0, 0.0
    for f in range(rows.size):
        own = strain + curvature * fibres[0, f] + fibres[2, f]
        x = half + np.copysign(half * np.sqrt(min(abs(own) / limit, 0.999999)), own)
        k = np.uint32(x)
        below = table[rows[f], k]
        force = fibres[1, f] * (below + (x - k) * (table[rows[f], k + np.uint32(1)] - below))
        axial += force
        moment += force * fibres[0, f]
    return axial, moment


@compiled
def balance(
    fibres: Array,
    rows: NDArray[np.uint32],
    table: Array,
    limit: float,
    axial: float,
    curvature: float,
    guess: float,
) -> tuple[float, float]:
    """Strain and moment on the rising branch through `guess`; NaN if it never reaches `axial`."""
    low, step = guess, FIRST_STEP
    short, moment = resultants(fibres, rows, table, limit, low, curvature)
    high, over = low, short
    while short >= axial:
        if low < guess - limit:
            return np.nan, np.nan
        high, over, low, step = low, short, low - step, 2 * step
        short, moment = resultants(fibres, rows, table, limit, low, curvature)
    best, best_at = short, low
    while over < axial:
        if over >= best:
            best, best_at = over, high
        if high > best_at + PAST_THE_PEAK or high > guess + limit:
            return np.nan, np.nan
        low, short, high, step = high, over, high + step, min(2 * step, LONGEST_STEP)
        over, moment = resultants(fibres, rows, table, limit, high, curvature)
    strain, enough = high, 1e-5 * (over - short)
    for attempt in range(40):
        share = (axial - short) / (over - short) if attempt % 3 != 2 else 0.5
        strain = low + share * (high - low)
        force, moment = resultants(fibres, rows, table, limit, strain, curvature)
        if abs(force - axial) <= enough:
            break
        if force < axial:
            low, short = strain, force
        else:
            high, over = strain, force
    return strain, moment


@compiled
def follow(
    fibres: Array, rows: NDArray[np.uint32], table: Array, limit: float, axial: float, curvatures: Array
) -> Array:
    """The moment at each curvature; NaN where the section cannot carry `axial`."""
    moments, strain = np.empty(curvatures.size), np.nan
    for k in range(curvatures.size):
        # Start where no fibre is compressed, or else from the last solution with no fibre compressed more.
        most, shift = -np.inf, -np.inf
        for f in range(rows.size):
            most = max(most, curvatures[k] * fibres[0, f] + fibres[2, f])
            shift = max(shift, (curvatures[k] - curvatures[max(k - 1, 0)]) * fibres[0, f])
        guess = -most if np.isnan(strain) else strain - shift
        strain, moments[k] = balance(fibres, rows, table, limit, axial, curvatures[k], guess)
    return moments
