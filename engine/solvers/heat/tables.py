"""Samples the laws and the boundary fluxes into the arrays that the compiled kernel reads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .model import Array, Flux, HeatError, Law, Material

COLDEST, HOTTEST = -100.0, 2000.0
KELVINS = np.arange(COLDEST, HOTTEST + 1.0)
SAMPLES_PER_KELVIN = 4
REFERENCE = 20.0


class Tables(NamedTuple):
    """Rows by material or exposure; columns by whole degree from COLDEST, or by `times`."""

    enthalpy: Array
    potential: Array
    """Conductivity integrated over temperature (Kirchhoff's transform)."""
    loss: Array
    times: Array
    gain: Array


def integral(material: Material, law: Law, name: str) -> Array:
    """Integrating between whole degrees keeps the area under a jump or a narrow peak of the law."""
    theta = COLDEST + (np.arange((KELVINS.size - 1) * SAMPLES_PER_KELVIN) + 0.5) / SAMPLES_PER_KELVIN
    values = np.broadcast_to(np.asarray(law(np.clip(theta, *material.valid)), float), theta.shape)
    bad = ~(np.isfinite(values) & (values > 0))
    if bad.any():
        raise HeatError("bad_law", material=material.name, law=name, theta=float(theta[bad][0]))
    return np.append(0.0, np.cumsum(values)[SAMPLES_PER_KELVIN - 1 :: SAMPLES_PER_KELVIN]) / SAMPLES_PER_KELVIN


def sample_times(duration: float) -> Array:
    """Close together at first, where a fire curve bends most."""
    early = np.arange(0.0, min(duration, 120.0), 0.5)
    late = np.arange(120.0, duration, max(5.0, duration / 20_000))
    return np.concatenate([early, late, [duration]])


def split_flux(flux: Flux, emissivity: float, times: Array) -> tuple[Array, Array]:
    """Gain against time and loss against surface temperature, whose difference is the flux."""

    def net(t: Array | float, theta: Array | float) -> Array:
        t, theta = (np.array(each, float) for each in np.broadcast_arrays(t, theta))
        return np.broadcast_to(np.asarray(flux(t, theta, emissivity), float), t.shape)

    gain = net(times, REFERENCE)
    loss = gain[0] - net(0.0, KELVINS)
    if not (np.isfinite(gain).all() and np.isfinite(loss).all()):
        raise HeatError("bad_flux")
    when = np.linspace(0, times.size - 1, 9).astype(int)
    heat = np.linspace(KELVINS.size - 1, 0, 9).astype(int)
    if not np.allclose(net(times[when], KELVINS[heat]), gain[when] - loss[heat], rtol=1e-6, atol=1e-3):
        raise HeatError("bad_flux")
    return gain, loss


def tabulate(materials: Sequence[Material], exposures: Sequence[tuple[Flux, float]], duration: float) -> Tables:
    times = sample_times(duration)
    gains, losses = zip(*(split_flux(flux, emissivity, times) for flux, emissivity in exposures), strict=True)
    return Tables(
        enthalpy=np.array([integral(each, each.capacity, "capacity") for each in materials]),
        potential=np.array([integral(each, each.conductivity, "conductivity") for each in materials]),
        loss=np.array(losses),
        times=times,
        gain=np.array(gains),
    )


def diffusivities(tables: Tables) -> Array:
    """Of each material, averaged over the first few hundred degrees of heating."""
    cold, hot = np.searchsorted(KELVINS, [REFERENCE, 400.0])
    return (tables.potential[:, hot] - tables.potential[:, cold]) / (tables.enthalpy[:, hot] - tables.enthalpy[:, cold])


def skins(tables: Tables) -> Array:
    """Each material's conductivity over the coefficient of heat transfer at a hot face."""
    hot = np.searchsorted(KELVINS, 800.0)
    transfer = max(float((tables.loss[:, hot + 1] - tables.loss[:, hot]).max()), 1e-9)
    return (tables.potential[:, hot + 1] - tables.potential[:, hot]) / transfer
