"""Integrate a zone model through the fire, and audit its mass and energy."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp, trapezoid

from .linings import Linings, banded_patches, whole_patches
from .model import Array, History, IntegrationError, Laws, Room, Switch
from .zones import SEED_LAYER, Exchange, Model, OneZone, TwoZone

STEPS_PER_STAGE = 40  # at least, so that straight lines between steps follow the curve
Event = Callable[[float, Array], float]


class Instant(NamedTuple):
    time: float
    model: Model
    state: Array


def simulate(
    room: Room, laws: Laws, stages: Sequence[float], switch: Switch | None = None, tolerance: float = 1e-6
) -> History:
    """The fire from time 0 to the last of `stages`; the others are the kinks of the heat release.

    With a `switch` the room starts as two zones and goes on as one once a criterion is met.
    """
    ends = sorted({float(end) for end in stages if end > 0})
    linings = Linings(banded_patches(room) if switch else whole_patches(room), ends[-1])
    cold = np.full(len(linings.capacity), room.ambient)
    one_zone = OneZone(room, laws, linings)
    if switch is None:
        start = Instant(0.0, one_zone, np.concatenate([[0.0, room.ambient], cold]))
        return _history(_march(start, ends, {}, tolerance)[0], math.inf, "none")

    two_zone = TwoZone(room, laws, linings, switch)
    start = Instant(0.0, two_zone, np.concatenate([[0.0, room.ambient, room.ambient, SEED_LAYER], cold]))
    criteria = {
        "temperature": _passing(1, switch.temperature),
        "depth": _passing(3, switch.depth * room.height),
    }
    instants, cause = _march(start, ends, criteria, tolerance)
    if cause == "none":
        return _history(instants, math.inf, cause)
    time, _, state = instants[-1]
    # The merged state itself is left out, so that time strictly increases.
    instants += _march(Instant(time, one_zone, two_zone.merged(time, state)), ends, {}, tolerance)[0][1:]
    return _history(instants, time, cause)


def _passing(index: int, level: float) -> Event:
    def event(time: float, state: Array) -> float:
        return state[index] - level

    event.terminal = True  # type: ignore[attr-defined]
    return event


def _march(
    start: Instant, ends: list[float], criteria: dict[str, Event], tolerance: float
) -> tuple[list[Instant], str]:
    """Every step up to the last end, or up to the first criterion met, which is named."""
    model, instants = start.model, [start]
    absolute = np.concatenate([model.tolerances, np.full(len(model.linings.capacity), model.tolerances[1])])
    coupling = model.linings.coupling(model.size)
    for end in ends:
        time, _, state = instants[-1]
        if end - time <= 1e-9 * end:
            continue
        try:
            solution = solve_ivp(
                _guarded(model),
                (time, end),
                state,
                method="BDF",
                rtol=tolerance,
                atol=absolute,
                jac_sparsity=coupling,
                events=list(criteria.values()) or None,
                max_step=(end - time) / STEPS_PER_STAGE,
            )
        except RuntimeError as error:  # a Jacobian that holds NaN cannot be factorised
            raise IntegrationError(time, str(error)) from error
        if not solution.success:
            raise IntegrationError(float(solution.t[-1]), solution.message)
        instants += [Instant(float(t), model, y) for t, y in zip(solution.t[1:], solution.y.T[1:], strict=True)]
        for name, times in zip(criteria, solution.t_events or [], strict=True):
            if len(times):
                return instants, name
    return instants, "none"


def _guarded(model: Model) -> Callable[[float, Array], Array]:
    def rates(time: float, state: Array) -> Array:
        # A trial step may overshoot into nonsense; NaN makes the integrator shorten it.
        try:
            return model.rates(time, state)
        except (ValueError, ArithmeticError):
            return np.full_like(state, np.nan)

    return rates


def _gas_content(instant: Instant, now: Exchange) -> Array:
    """Mass and internal energy of the gas."""
    model = instant.model
    pressure = model.room.pressure + instant.state[0]
    mass = sum(zone.density * zone.volume for zone in now.zones)
    energy = sum(
        model.laws.enthalpy_flow(zone.density * zone.volume, zone.temperature) - pressure * zone.volume
        for zone in now.zones
    )
    return np.array([mass, energy])


def _history(instants: list[Instant], switch_time: float, cause: str) -> History:
    """Sum what crossed the boundary by the trapezoidal rule, and set it against what the room holds."""
    time = np.array([instant.time for instant in instants])
    exchanges = [model.exchange(t, state) for t, model, state in instants]

    def total(field: str) -> float:
        return float(trapezoid([getattr(now, field) for now in exchanges], time))

    _, model, state = instants[-1]
    room = model.room
    stored = float(model.linings.capacity @ (state[model.size :] - room.ambient))
    absorbed = stored + float(trapezoid([sum(each.back_losses(y)) for _, each, y in instants], time))
    mass, energy = _gas_content(instants[-1], exchanges[-1]) - _gas_content(instants[0], exchanges[0])
    entered, released = total("inflow") + total("pyrolysis"), total("released")
    convected, radiated = total("convected"), total("radiated")
    return History(
        time=time,
        upper=np.array([now.zones[0].temperature for now in exchanges]),
        lower=np.array([now.zones[-1].temperature for now in exchanges]),
        interface=np.array([sum(z.volume for z in now.zones[1:]) / room.floor_area for now in exchanges]),
        inflow=np.array([now.inflow for now in exchanges]),
        switch_time=switch_time,
        switch_cause=cause,
        released=released,
        convected=convected,
        radiated=radiated,
        absorbed=absorbed,
        mass_error=_share(entered - total("outflow") - mass, entered),
        energy_error=_share(released - convected - radiated - absorbed - energy, released),
    )


def _share(error: float, whole: float) -> float:
    return abs(float(error)) / whole if whole > 0 else 0.0
