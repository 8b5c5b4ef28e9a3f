"""Turns a temperature-dependent stress-strain law into the tables that the fibres look up."""

from collections.abc import Callable

import numpy as np

from .model import AMBIENT, Array, Steel

INTERVALS = 48
TEMPERATURE_STEP = 5.0

OfTemperature = Callable[[Array], Array]


def sample_steel(
    stress: Callable[[Array, Array], Array],
    modulus: OfTemperature,
    proportional_limit: OfTemperature,
    thermal_strain: OfTemperature,
    *,
    yield_strain: float,
    limiting_strain: float,
    hottest: float,
) -> Steel:
    """Sample `stress(strain, temperature)` and its companions, each called once with flat arrays.

    The law is linear up to the proportional limit, curved up to `yield_strain`, and level from there to
    `limiting_strain`. It must keep some stiffness at `hottest`.
    """
    temperatures = np.append(np.arange(AMBIENT, hottest, TEMPERATURE_STEP), hottest)
    stiffness, limit = modulus(temperatures), proportional_limit(temperatures)
    # The curve bends hardest just past the proportional limit, so the samples crowd there.
    progress = np.linspace(0.0, 1.0, INTERVALS + 1) ** 2
    first = (limit / stiffness)[:, None]
    strains = first + (yield_strain - first) * progress
    stresses = stress(strains.ravel(), np.repeat(temperatures, len(progress))).reshape(strains.shape)
    curves = _cubics(progress, stresses)
    expansion = thermal_strain(temperatures)
    return Steel(temperatures, stiffness, limit, expansion - expansion[0], curves, yield_strain, limiting_strain)


def _cubics(progress: Array, stresses: Array) -> Array:
    """Hermite cubics in the distance from each sample: buckling needs a tangent modulus without jumps."""
    slopes = np.maximum(np.gradient(stresses, progress, axis=1, edge_order=2), 0.0)
    width = np.diff(progress)
    chord = np.diff(stresses, axis=1) / width
    left, right = slopes[:, :-1], slopes[:, 1:]
    quadratic = (3 * chord - 2 * left - right) / width
    cubic = (left + right - 2 * chord) / width**2
    return np.stack([stresses[:, :-1], left, quadratic, cubic], axis=-1)


def steel_at(steel: Steel, temperatures: Array) -> tuple[Array, Array]:
    """Rows of (modulus, proportional strain, yield strain, thermal strain), and the cubics that go with them."""
    place = np.interp(temperatures, steel.temperatures, np.arange(len(steel.temperatures)))
    below = np.minimum(place.astype(np.int64), len(steel.temperatures) - 2)
    share = (place - below)[:, None, None]
    curves = steel.curves[below] * (1 - share) + steel.curves[below + 1] * share
    constants = np.empty((len(temperatures), 4))
    constants[:, 0] = np.interp(temperatures, steel.temperatures, steel.modulus)
    constants[:, 1] = np.interp(temperatures, steel.temperatures, steel.proportional_limit) / constants[:, 0]
    constants[:, 2] = steel.yield_strain
    constants[:, 3] = np.interp(temperatures, steel.temperatures, steel.thermal_strain)
    return constants, curves
