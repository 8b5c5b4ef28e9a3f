"""The zone solver against closed forms, with laws written out afresh and a constant specific heat."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from fireclause.solvers.zone import IntegrationError, Laws, Layer, Lining, Opening, Room, Switch, simulate
from fireclause.solvers.zone.linings import Linings, Patch, banded_patches
from fireclause.solvers.zone.vents import Column, flows

SIGMA, C, AMBIENT, PRESSURE, G = 5.67e-8, 1000.0, 293.0, 101325.0, 9.81
AIR = PRESSURE / 287 / AMBIENT
BRICK = Layer(1.6e6, 0.84)
ROOM = Room(20.0, 3.0, (Opening(1.0, 0.0, 2.0),), (Lining(92.0, (BRICK,)),), 0.0, 0.7, AMBIENT, PRESSURE, G)


def laws(fire, **changes):
    usual = Laws(
        heat_release=fire,
        pyrolysis=lambda q: q / 14e6,
        density=lambda p, t: p / 287 / t,
        enthalpy_flow=lambda m, t: m * C * t,
        mass_balance=lambda entering, leaving, fuel: entering - leaving + fuel,
        energy_balance=lambda q, leaving, entering, wall, rad: q - leaving + entering - wall - rad,
        opening_radiation=lambda area, t: area * SIGMA * (t**4 - AMBIENT**4),
        convection=lambda gas, face: 35 * (gas - face),
        radiation=lambda gas, face: 0.8 * SIGMA * (gas**4 - face**4),
        back_loss=lambda face: 9 * (face - AMBIENT),
    )
    return replace(usual, **changes)


def adiabatic(fire):
    def nothing(*_):
        return 0.0

    return laws(fire, pyrolysis=nothing, opening_radiation=nothing, convection=nothing, radiation=nothing)


def thomas(q, z):
    return 0.188 * math.sqrt(4 * math.pi * q / 250e3) * z**1.5


def door_flow(gas):
    """Steady exchange through ROOM's door with a well-mixed room (Kawagoe)."""
    ratio = AMBIENT / gas
    return 2 / 3 * 0.7 * 2 * math.sqrt(2) * AIR * math.sqrt(2 * G * (1 - ratio) / (1 + ratio ** (-1 / 3)) ** 3)


def test_an_insulated_room_settles_where_the_door_carries_the_heat_away():
    expected = brentq(lambda gas: door_flow(gas) * C * (gas - AMBIENT) - 1e6, 300, 3000)
    found = simulate(ROOM, adiabatic(lambda t: 1e6), [900])
    assert found.upper[-1] == pytest.approx(expected, abs=0.2)
    assert found.inflow[-1] == pytest.approx(door_flow(expected), rel=1e-3)


def test_a_thin_lining_settles_at_its_thermal_resistance():
    sheet = Lining(92.0, (Layer(1e5, 0.2, 0.01), Layer(1e5, 0.05, 0.005)))
    loss = 92 / (1 / 35 + 0.01 / 0.2 + 0.005 / 0.05 + 1 / 9)
    expected = brentq(lambda gas: (door_flow(gas) * C + loss) * (gas - AMBIENT) - 1e6, 300, 3000)
    model = replace(adiabatic(lambda t: 1e6), convection=lambda gas, face: 35 * (gas - face))
    assert simulate(replace(ROOM, linings=(sheet,)), model, [3600]).upper[-1] == pytest.approx(expected, abs=0.2)


def test_a_sealed_room_heats_at_constant_volume():
    sealed = replace(ROOM, openings=())
    found = simulate(sealed, adiabatic(lambda t: 1e4), [600])
    assert found.upper[-1] - AMBIENT == pytest.approx(6e6 / (60 * AIR * (C - 287)), rel=1e-3)


@pytest.mark.parametrize("seconds", [60, 3600])
def test_a_thick_lining_under_a_steady_flux_warms_as_the_root_of_time(seconds):
    linings = Linings([Patch(2.0, 0, 3, (BRICK,))], 3600)
    start = np.zeros(len(linings.capacity))
    end = solve_ivp(lambda t, y: linings.rates(y, [2e4], [0.0]), (0, seconds), start, "LSODA", rtol=1e-7).y[:, -1]
    assert end[0] == pytest.approx(2e4 * math.sqrt(seconds / (math.pi * 1.6e6 * 0.84)), rel=0.005)


def test_flows_through_a_layered_opening_match_numerical_integration():
    gas = Column(excess=-1.5, interface=1.1, lower=1.1, upper=0.5, outside=1.2)

    def difference(z):
        return -1.5 + G * (0.1 * min(z, 1.1) + 0.7 * max(z - 1.1, 0))

    inward = quad(lambda z: 0.7 * math.sqrt(2 * 1.2 * max(-difference(z), 0)), 0, 2, points=[1.1])[0]
    outward = quad(lambda z: 0.7 * math.sqrt(2 * 0.5 * max(difference(z), 0)), 0, 2, points=[1.1])[0]
    assert flows(ROOM, gas) == pytest.approx((inward, 0.0, outward), rel=1e-3)
    roof = 0.7 * 1.5 * math.sqrt(2 * 0.5 * difference(3.0))
    assert flows(replace(ROOM, roof_opening=1.5), gas).out_upper == pytest.approx(outward + roof, rel=1e-3)


def test_a_room_with_a_low_leak_fills_as_the_plume_and_the_expansion_dictate():
    hall = replace(ROOM, floor_area=200.0, height=6.0, openings=(Opening(10.0, 0.0, 0.3),))
    fire = 2e5

    def descent(z):
        return (thomas(fire, z) / AIR + fire / (AIR * C * AMBIENT)) / 200

    found = simulate(hall, adiabatic(lambda t: fire), [3600], Switch(thomas, 773.0, 0.8))
    assert found.switch_cause == "depth"
    assert found.switch_time == pytest.approx(quad(lambda z: 1 / descent(z), 1.2, 6)[0], rel=0.005)


def test_two_zones_become_one_at_the_temperature_and_go_on_as_one_zone_does():
    model = laws(lambda t: min(1e6 * (t / 300) ** 2, 3.9e6))
    two = simulate(ROOM, model, [592, 2400], Switch(thomas, 773.0, 0.8))
    at_switch = int(np.searchsorted(two.time, two.switch_time))
    assert two.switch_cause == "temperature"
    assert two.upper[at_switch] == pytest.approx(773.0, abs=1e-3)
    assert two.lower[at_switch] < 500 and two.interface[at_switch] > 0.6
    assert np.all(two.interface[at_switch + 1 :] == 0) and np.all(np.diff(two.time) > 0)
    assert two.upper[-1] == pytest.approx(simulate(ROOM, model, [592, 2400]).upper[-1], abs=2)


@pytest.mark.parametrize("seed", range(6))
def test_mass_and_energy_balance_in_any_room(seed):
    rng = np.random.default_rng(seed)
    side, height = rng.uniform(4, 25), rng.uniform(2.5, 7)
    sill = rng.uniform(0, height / 2)
    window = Opening(rng.uniform(0.2, 1) * side, sill, rng.uniform(sill + 0.5, height))
    board = Lining(2 * side**2 + 4 * side * height, (Layer(8e5, 0.2, 0.0125), Layer(1e5, 0.04, 0.05)))
    room = replace(ROOM, floor_area=side**2, height=height, openings=(window,), linings=(board,))
    room = replace(room, roof_opening=2.0 * (seed % 3 == 0))
    peak = 1e6 * window.area_below(height)
    model = laws(lambda t: float(np.interp(t, [0, 600, 1800, 3000], [0, peak, peak, 0])))
    found = simulate(room, model, [600, 1800, 3000, 6000], Switch(thomas, 773.0, 0.8) if seed % 2 else None)
    assert found.released == pytest.approx(2100 * peak, rel=1e-6)
    assert found.convected + found.radiated + found.absorbed == pytest.approx(2100 * peak, rel=0.005)
    assert found.mass_error < 0.005 and found.energy_error < 0.005


def test_the_audit_sees_a_balance_that_leaks():
    leaky = laws(
        lambda t: 1e6,
        mass_balance=lambda entering, leaving, fuel: entering - leaving,
        energy_balance=lambda q, leaving, entering, wall, rad: q - leaving + entering - wall,
    )
    found = simulate(ROOM, leaky, [1800])
    assert found.mass_error > 0.02 and found.energy_error > 0.01


def test_linings_that_name_no_surface_take_what_is_left():
    wool = Layer(1e5, 0.04)
    room = replace(ROOM, linings=(Lining(20.0, (wool,), "ceiling"), Lining(72.0, (BRICK,))))
    patches = banded_patches(room)
    assert [(p.area, p.layers) for p in patches if p.bottom == 3.0] == [(20.0, (wool,))]
    assert [p.area for p in patches if p.top == 0.0] == pytest.approx([20.0])
    assert sum(p.area for p in patches) == pytest.approx(92.0)


def test_a_law_that_fails_is_an_error_and_not_a_result():
    with pytest.raises(IntegrationError):
        simulate(ROOM, laws(lambda t: 1e6 if t < 100 else math.nan), [600])
