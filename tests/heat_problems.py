"""Materials, fires and sections for the solver tests, written out apart from the clauses."""

import numpy as np

from fireclause.solvers.heat import Face, Layer, Material, Part, Rectangles, Slab

SIDES = ("bottom", "top", "left", "right")


def standard_fire(t, start=20.0):
    return start + 345 * np.log10(8 * t / 60 + 1)


def cooling_fire(t):
    return np.where(t < 3600, standard_fire(t), np.maximum(20, standard_fire(3600) - (t - 3600) / 6))


def gas_flux(gas, convection=25.0):
    def flux(t, theta, emissivity):
        return convection * (gas(t) - theta) + emissivity * 5.67e-8 * ((gas(t) + 273) ** 4 - (theta + 273) ** 4)

    return flux


def air_flux(t, theta, emissivity):
    return 9 * (20 - theta)


def faces(heated, cooled=(), gas=standard_fire, convection=25.0):
    flux = gas_flux(gas, convection)
    return [Face(side, flux, heated=True) for side in heated] + [Face(side, air_flux) for side in cooled]


def constant(capacity, conductivity, emissivity=0.8):
    return Material("constant", lambda _: capacity, lambda _: conductivity, emissivity)


def concrete(peak=1470.0, density=2300.0):
    def capacity(theta):
        specific = np.where(theta <= 100, 900, np.interp(theta, [115, 200, 400], [peak, 1000, 1100]))
        return specific * density * np.interp(theta, [115, 200, 400, 1200], [1, 0.98, 0.95, 0.88])

    def conductivity(theta):
        return 1.36 - 0.136 * theta / 100 + 0.0057 * (theta / 100) ** 2

    return Material("concrete", capacity, conductivity, 0.7, (20.0, 1200.0))


def slab(h, material):
    return Slab((Layer(h, material),))


def rectangle(b, h, material):
    return Rectangles((Part((0, 0, b, h), material),))
