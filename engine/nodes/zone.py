"""The zone models of a room fire, and the landmarks of a gas temperature curve."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..problems import ConvergenceError, say
from ..values import Law, Series
from . import node

if TYPE_CHECKING:
    from ..solvers.zone import History, Layer, Lining

ZERO = 273.0  # the standards' offset between K and °C
GRAVITY = 9.81
BALANCE = 0.005  # a solution that loses more of its mass or energy is no result
RIPPLE = 0.01  # K; a rise this small is the integrator's noise, not a fire that grows again
# A thick solid takes in heat by its absorptivity alone, so any capacity serves where only that is known.
ANY_CAPACITY = 1e6


@node
def landmarks(gas: Series) -> dict[str, float]:
    """The peak of a gas temperature curve, and the time after which it only falls."""
    peak = int(np.argmax(gas.y))
    still_to_come = np.maximum.accumulate(gas.y[::-1])[::-1]
    rising = np.flatnonzero(still_to_come > gas.y + RIPPLE)
    last_rise = max(peak, int(rising[-1]) + 1) if len(rising) else peak
    return {"theta_max": float(gas.y[peak]), "t_peak": float(gas.x[peak]), "t_cool": float(gas.x[last_rise])}


@node
def history(
    *,
    floor_area: float,
    height: float,
    solid_area: float,
    roof_opening: float,
    openings: list[dict[str, Any]],
    linings: list[dict[str, Any]] | None,
    absorptivity: float | None,
    discharge: float,
    ambient: float,
    pressure: float,
    stages: list[float],
    unexposed: Law,
    plume: Law | None,
    switch_temperature: float,
    switch_depth: float,
    **laws: Law,
) -> dict[str, Any]:
    """A room fire in one zone, or in two if there is a `plume`. `laws` are the fields of `Laws`."""
    from ..solvers import zone

    room = zone.Room(
        floor_area,
        height,
        tuple(zone.Opening(o["w"], o["sill"], o["sill"] + o["h"]) for o in openings),
        _linings(linings, absorptivity, solid_area),
        roof_opening,
        discharge,
        ambient,
        pressure,
        GRAVITY,
    )
    # Called before it is compiled, so that a fire out of scope is reported as such.
    laws["heat_release"](np.array(stages))
    _cite(laws, unexposed, plume, ambient, pressure)
    flux = unexposed.compiled()
    compiled = zone.Laws(back_loss=lambda face: -flux(face - ZERO), **{n: f.compiled() for n, f in laws.items()})
    switch = zone.Switch(plume.compiled(), switch_temperature + ZERO, switch_depth) if plume else None
    try:
        found = zone.simulate(room, compiled, stages, switch)
    except zone.IntegrationError as error:
        raise ConvergenceError(
            say(
                "The zone model found no solution beyond {t} min. Check the openings and the heat release.",
                "Mô hình cháy theo lớp không tìm được lời giải sau {t} min. "
                "Hãy kiểm tra các lỗ thông và tốc độ giải phóng nhiệt.",
                t=round(error.time / 60, 1),
            )
        ) from error
    _require_balance(found)
    return _summary(found)


def _cite(laws: dict[str, Law], unexposed: Law, plume: Law | None, ambient: float, pressure: float) -> None:
    """Compiled laws cite nothing, so each is shown once, for a typical hot room."""
    hot, flow, heat = 1000.0, 1.0, 1e6
    laws["pyrolysis"](heat)
    laws["density"](pressure, hot)
    laws["enthalpy_flow"](flow, hot)
    laws["mass_balance"](flow, flow, 0.0)
    laws["energy_balance"](heat, heat, 0.0, 0.0, 0.0)
    laws["opening_radiation"](1.0, hot)
    laws["convection"](hot, ambient)
    laws["radiation"](hot, ambient)
    unexposed(ambient - ZERO)
    if plume:
        plume(heat, 1.0)


def _linings(given: list[dict[str, Any]] | None, absorptivity: float | None, area: float) -> tuple[Lining, ...]:
    from ..solvers.zone import Layer, Lining

    if absorptivity is not None:
        return (Lining(area, (Layer(ANY_CAPACITY, absorptivity**2 / ANY_CAPACITY),)),)
    return tuple(Lining(lining["A"], _layers(lining), lining.get("surface")) for lining in given or [])


def _layers(lining: dict[str, Any]) -> tuple[Layer, ...]:
    from ..solvers.zone import Layer

    return tuple(
        Layer(lining[f"rho_{n}"] * lining[f"c_{n}"], lining[f"lambda_{n}"], lining.get(f"s_{n}") or math.inf)
        for n in (1, 2)
        if all(lining.get(f"{name}_{n}") for name in ("rho", "c", "lambda"))
    )


def _require_balance(found: History) -> None:
    if not (found.mass_error <= BALANCE and found.energy_error <= BALANCE):
        raise ConvergenceError(
            say(
                "The zone model is out of balance by {mass} % of its mass and {energy} % of its energy; "
                "{limit} % is the most accepted. Check the openings and the heat release.",
                "Mô hình cháy theo lớp mất cân bằng {mass} % khối lượng và {energy} % năng lượng; "
                "mức chấp nhận là {limit} %. Hãy kiểm tra các lỗ thông và tốc độ giải phóng nhiệt.",
                mass=round(100 * found.mass_error, 2),
                energy=round(100 * found.energy_error, 2),
                limit=100 * BALANCE,
            )
        )


def _summary(found: History) -> dict[str, Any]:
    upper = Series(found.time, found.upper - ZERO)
    return {
        "upper": upper,
        "lower": Series(found.time, found.lower - ZERO),
        "interface": Series(found.time, found.interface),
        **landmarks(upper),
        "t_switch": found.switch_time,
        "criterion": found.switch_cause,
        "E_out": found.convected,
        "E_wall": found.absorbed,
        "E_rad": found.radiated,
        "mass_error": found.mass_error,
        "energy_error": found.energy_error,
    }
