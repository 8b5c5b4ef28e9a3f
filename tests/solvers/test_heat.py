"""The conduction solver against exact solutions, conservation of energy and finer runs of itself."""

import tracemalloc

import numpy as np
import pytest
from heat_problems import (
    SIDES,
    concrete,
    constant,
    cooling_fire,
    faces,
    gas_flux,
    rectangle,
    slab,
    standard_fire,
)
from scipy.integrate import simpson, solve_ivp
from scipy.optimize import brentq
from scipy.special import j0, j1, jn_zeros

from fireclause.solvers.heat import Disc, Face, HeatError, Layer, Material, Part, Problem, Rectangles, Slab
from fireclause.solvers.heat.solve import largest_difference

CONCRETE = concrete()
PLAIN = constant(2e6, 1.0)
ALUMINIUM = constant(2.5e6, 190.0, 0.3)
BOARD = constant(3e5, 0.1)


def convection(h, gas):
    return lambda t, theta, _: h * (gas - theta)


def wall_series(x, biot, fourier):
    """Excess temperature over its first value in a plane wall; x runs from the insulated face to 1."""
    roots = np.array([brentq(lambda r: r * np.tan(r) - biot, n * np.pi, (n + 0.499999) * np.pi) for n in range(60)])
    weights = 4 * np.sin(roots) / (2 * roots + np.sin(2 * roots)) * np.exp(-(roots**2) * fourier)
    return np.cos(np.multiply.outer(x, roots)) @ weights


def test_cooling_slab_follows_the_exact_series():
    face = Face("top", convection(1.0, 0.0), heated=True)
    field = Problem(slab(1.0, constant(1000.0, 1.0)), [face], 1800, initial=1000, accurate_from=60).solve()
    found = [field.at(t).theta(0, 0) for t in (60, 300, 600, 900, 1200, 1500, 1800)]
    assert found == pytest.approx([999.3, 891.8, 717.7, 574.9, 460.4, 368.7, 295.3], abs=2)


def test_convergence_is_of_second_order_in_two_dimensions():
    heated = [Face(side, convection(100.0, 1020.0), heated=True) for side in SIDES]
    problem = Problem(rectangle(0.2, 0.1, PLAIN), heated, 1800)
    y, z = np.linspace(0, 0.1, 41), np.linspace(0, 0.05, 41)
    exact = 1020 - 1000 * np.outer(wall_series(1 - y / 0.1, 10, 0.09), wall_series(1 - z / 0.05, 5, 0.36))
    errors = [abs(problem.march(0.5, n).at(1800).theta(y[:, None], z) - exact).max() for n in (2, 4, 8)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.25)
    assert np.log2(errors[1] / errors[2]) == pytest.approx(2, abs=0.25)


def test_disc_follows_the_bessel_series():
    radius, biot, fourier = 0.1, 10.0, 0.18
    brackets = zip([0, *jn_zeros(1, 19)], jn_zeros(0, 20), strict=True)
    roots = np.array([brentq(lambda r: r * j1(r) - biot * j0(r), a, b) for a, b in brackets])
    weights = 2 * j1(roots) / roots / (j0(roots) ** 2 + j1(roots) ** 2) * np.exp(-(roots**2) * fourier)
    r = np.linspace(0, radius, 11)
    exact = 1020 - 1000 * j0(np.outer(r / radius, roots)) @ weights
    disc = Disc((Layer(radius, PLAIN),), centre=(0.1, 0.1))
    field = Problem(disc, [Face("round", convection(100.0, 1020.0), heated=True)], 3600).solve()
    assert field.at(3600).theta(0.1 + 0.6 * r, 0.1 - 0.8 * r) == pytest.approx(exact, abs=2)


def test_layers_in_steady_state_add_their_resistances():
    wall = Slab((Layer(0.02, BOARD), Layer(0.1, PLAIN)), bottom=-0.02)
    sides = [Face("bottom", convection(50.0, 820.0), heated=True), Face("top", convection(10.0, 20.0))]
    field = Problem(wall, sides, 4e5).solve()
    flow = 800 / (1 / 50 + 0.2 + 0.1 + 1 / 10)
    assert field.at(4e5).theta(0, [-0.02, 0, 0.1]) == pytest.approx(20 + flow * np.array([0.4, 0.2, 0.1]), abs=0.5)
    assert [rise[-1] for rise in field.unexposed_rise] == pytest.approx([flow / 10] * 2, abs=0.5)


def test_thin_metal_tube_heats_as_one_mass_and_its_void_is_adiabatic():
    tube = Rectangles((Part((0, 0, 0.1, 0.1), ALUMINIUM), Part((0.002, 0.002, 0.098, 0.098), None)))
    field = Problem(tube, faces(SIDES), 600).solve()
    flux, factor = gas_flux(standard_fire), 0.4 / (0.1**2 - 0.096**2)
    lumped = solve_ivp(lambda t, theta: factor * flux(t, theta, 0.3) / 2.5e6, (0, 600), [20.0], rtol=1e-8)
    assert field.at(600).theta(0.025, 0.001) == pytest.approx(lumped.y[0, -1], abs=2)
    assert field.mesh.layout.has_voids
    assert field.times.size < 500  # an explicit scheme would take hundreds of thousands of steps


@pytest.mark.parametrize("width", [85.0, 2.0])
def test_energy_is_conserved_across_a_moisture_peak(width):
    """A known heat input, against the heat of the field by the law's own integral."""
    latent = 1.5e8

    def capacity(theta):
        return 2e6 + latent / width * ((theta > 100) & (theta <= 100 + width))

    wet = Material("wet", capacity, lambda theta: 1.5 - theta / 2000, 0.7, (20, 1200))
    face = Face("bottom", lambda t, theta, _: 12_000 + 0 * theta, heated=True)
    field = Problem(slab(0.1, wet), [face], 3600).solve()
    z = np.linspace(0, 0.1, 4001)
    theta = field.at(3600).theta(0, z)
    held = simpson(2e6 * (theta - 20) + latent * np.clip((theta - 100) / width, 0, 1), x=z)
    assert field.stored_energy(3600) == pytest.approx(12_000 * 3600, rel=1e-4)
    assert held == pytest.approx(12_000 * 3600, rel=5e-3)


@pytest.mark.parametrize(
    ("shape", "sides"),
    [
        (slab(0.2, concrete(peak=2020)), faces(["bottom"], ["top"])),
        (rectangle(0.16, 0.2, CONCRETE), faces(SIDES, gas=cooling_fire)),
        (Disc((Layer(0.1, CONCRETE), Layer(0.01, BOARD))), faces(["round"])),
    ],
)
def test_the_chosen_mesh_and_step_give_two_kelvins(shape, sides):
    problem = Problem(shape, sides, 7200)
    field = problem.solve()
    assert largest_difference(problem.march(2, 3), field, 300) < 2
    assert 0 < field.error <= 2


def test_symmetry_saves_cells_and_changes_nothing():
    tee = Rectangles((Part((0.04, 0, 0.08, 0.06), CONCRETE), Part((0, 0.06, 0.12, 0.1), CONCRETE)))
    sides = faces(["bottom", "left", "right"])
    half, whole = (Problem(tee, sides, 900, symmetry=each).march() for each in (True, False))
    y, z = [0.04, 0.07, 0.11, 0.02, 0.08], [0, 0.03, 0.06, 0.1, 0.06]
    assert half.at(900).theta(y, z) == pytest.approx(whole.at(900).theta(y, z), abs=1)
    assert half.mesh.cell_count < 0.55 * whole.mesh.cell_count
    assert half.stored_energy(900) == pytest.approx(whole.stored_energy(900), rel=2e-3)


def test_unlike_faces_are_not_mirrored():
    field = Problem(rectangle(0.2, 0.1, CONCRETE), faces(["left"]), 1800).solve()
    reference = Problem(slab(0.2, CONCRETE), faces(["bottom"]), 1800).solve()
    depth = np.linspace(0, 0.2, 9)
    assert field.at(1800).theta(depth, 0.03) == pytest.approx(reference.at(1800).theta(0, depth), abs=1)


def test_a_face_can_be_kept_to_part_of_a_side():
    tee = Rectangles((Part((0.1, 0, 0.2, 0.1), CONCRETE), Part((0, 0.1, 0.3, 0.2), CONCRETE)))
    web_only = Face("bottom", gas_flux(standard_fire), heated=True, within=(0, 0, 0.3, 0.05))
    found = Problem(tee, [web_only], 600).march().at(600).theta([0.15, 0.05], [0, 0.1])
    assert found[0] > 300 and found[1] < 21


def test_the_highest_temperature_is_kept_while_the_fire_cools():
    field = Problem(slab(0.2, CONCRETE), faces(["bottom"], ["top"], gas=cooling_fire), 14_400).solve()
    for depth in (0.0, 0.03, 0.08):
        assert field.highest(14_400).theta(0, depth) == pytest.approx(field.trace(0, depth).max(), abs=0.5)
    assert field.highest(14_400).theta(0, 0) > field.at(14_400).theta(0, 0) + 500
    assert field.highest(1000).values == pytest.approx(field.at(1000).values, abs=0.01)


def test_a_short_burst_late_in_a_quiet_fire_is_not_stepped_over():
    burst = Face("bottom", lambda t, theta, _: np.interp(t, [5000, 5030, 5060], [0, 1e5, 0]) + 0 * theta, heated=True)
    field = Problem(slab(0.1, PLAIN), [burst], 10_000).solve()
    assert field.stored_energy(10_000) == pytest.approx(3e6, rel=5e-3)


def test_isotherm_depth():
    state = Problem(slab(0.2, CONCRETE), faces(["bottom"], ["top"]), 3600).solve().at(3600)
    assert state.theta(0, state.depth(500, (0, 0), (0, 0.2))) == pytest.approx(500, abs=0.1)
    assert state.depth(1100, (0, 0), (0, 0.2)) == 0
    assert state.depth(300, (0, 0), (0, 0.01)) == pytest.approx(0.01)


def test_too_large_a_section_is_refused_before_memory_is_taken():
    comb = [
        Part((0, 0, 40, 0.1), CONCRETE),
        *(Part((k, 0, k + 0.3, 1 + k / 50), CONCRETE) for k in range(40)),
    ]
    problem = Problem(Rectangles(tuple(comb)), faces(SIDES), 3600)
    tracemalloc.start()
    with pytest.raises(HeatError, match="too_large") as refusal:
        problem.solve()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert refusal.value.place["cells"] > 1e6 > peak


@pytest.mark.parametrize(
    ("code", "shape", "sides"),
    [
        ("no_heated_face", slab(0.1, PLAIN), faces([], ["top"])),
        ("no_heated_face", slab(0.1, PLAIN), [*faces(["top"]), Face("top", None)]),
        ("no_such_face", slab(0.1, PLAIN), faces(["left"])),
        ("flat_part", rectangle(0.1, 0.0, PLAIN), faces(SIDES)),
        ("disconnected", Rectangles((Part((0, 0, 1, 1), PLAIN), Part((1, 1, 2, 2), PLAIN))), faces(SIDES)),
        ("empty", Rectangles((Part((0, 0, 1, 1), PLAIN), Part((0, 0, 1, 1), None))), faces(SIDES)),
        (
            "bad_law",
            slab(0.1, Material("odd", lambda _: 1e6, lambda theta: 1 - theta / 900, 1)),
            faces(["top"]),
        ),
        ("bad_flux", slab(0.1, PLAIN), [Face("top", lambda t, theta, _: t * theta, heated=True)]),
        ("too_hot", slab(0.01, PLAIN), [Face("top", lambda t, theta, _: 1e6 + 0 * t, heated=True)]),
    ],
)
def test_refusals(code, shape, sides):
    with pytest.raises(HeatError) as refusal:
        Problem(shape, sides, 600).solve()
    assert refusal.value.code == code


def test_a_point_or_a_time_outside_is_refused():
    field = Problem(rectangle(0.1, 0.1, PLAIN), faces(SIDES), 600).march()
    with pytest.raises(HeatError, match="outside"):
        field.at(600).theta(0.05, 0.101)
    with pytest.raises(HeatError, match="time_outside"):
        field.at(601)
