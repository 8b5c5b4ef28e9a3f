"""Section mechanics against closed forms, in newtons and millimetres."""

import numpy as np
import pytest

from fireclause.solvers.section import Bars, BlockSection, FibreSection, Region, plastic_moment, stress_table

RECTANGLE = Region.of([0, 0, 300, 600])


def block(region, levels, areas, reference=300.0, prestrain=0.0):
    each = np.ones(len(levels))
    bars = Bars(np.array(levels, float), np.array(areas, float), 500 * each, 500 * each, 2e5 * each, prestrain * each)
    return BlockSection(region, np.full(len(region.boxes), 30.0), bars, reference, 0.8, 0.0035, 0.002)


def steel_bar(expansion=lambda z: 0 * z, strength=300.0):
    """A 100 by 200 rectangle of an elastic-plastic material."""
    fibres = Region.of([0, -100, 100, 100]).divided(100, 1)
    table = stress_table(lambda strain, _: np.clip(2e5 * strain, -strength, strength), np.zeros(1))
    return FibreSection(fibres.z, fibres.areas, expansion(fibres.z), np.zeros(200, int), table)


def test_region_properties():
    disc = Region.disc(5, 7, 100)
    assert (disc.area, disc.centroid) == pytest.approx((np.pi * 1e4, 7))
    assert disc.second_moment == pytest.approx(np.pi * 1e8 / 4, rel=1e-3)
    assert disc.turned().second_moment == pytest.approx(np.pi * 1e8 / 4, rel=1e-3)
    assert RECTANGLE.divided(7, 11).second_moment == pytest.approx(300 * 600**3 / 12)
    tee = Region.of([[100, 0, 200, 400], [0, 400, 300, 500], [0, 0, 0, 9]])
    assert (len(tee.boxes), tee.narrowest(50, 450), tee.narrowest(410, 450)) == (2, 100, 300)


def test_yielding_bars_give_the_textbook_moment():
    force = 1000 * 500
    state = block(RECTANGLE, [50], [1000]).ultimate(0)
    assert state.x == pytest.approx(force / (0.8 * 300 * 30))
    assert state.moment == pytest.approx(force * (550 - force / (2 * 300 * 30)))


def test_bars_that_stay_elastic_follow_plane_sections():
    x = max(np.roots([0.8 * 300 * 30, 700 * 8000, -700 * 8000 * 550]))
    state = block(RECTANGLE, [50], [8000]).ultimate(0)
    assert state.bar_stress[0] == pytest.approx(-700 * (550 - x) / x)
    assert state.moment == pytest.approx(0.8 * 300 * 30 * x * (550 - 0.4 * x))
    x = max(np.roots([0.8 * 300 * 30, (700 - 400) * 8000, -700 * 8000 * 550]))
    assert block(RECTANGLE, [50], [8000], prestrain=0.002).ultimate(0).x == pytest.approx(x)


def test_balanced_point_and_ends_of_the_interaction_curve():
    section, x = block(RECTANGLE, [50, 550], [1500, 1500]), 550 * 3.5 / 6
    concrete = 0.8 * x * 300 * 30
    moment = concrete * (300 - 0.4 * x) + 3000 * 500 * 250
    assert section.moment_range(concrete) == pytest.approx((-moment, moment))
    assert section.axial_range() == pytest.approx((-3000 * 500, 300 * 600 * 30 + 3000 * 400))
    assert section.ultimate(6.7e6) is None and section.ultimate(-1.6e6) is None
    assert section.diagram()[1].max() == pytest.approx(moment, rel=0.01)


def test_a_block_deeper_than_the_flange_takes_the_web():
    tee = Region.of([[200, 0, 400, 520], [0, 520, 600, 600]])
    flange, depth = 600 * 80 * 30, (3500 * 500 - 600 * 80 * 30) / (200 * 30)
    expected = flange * 510 + (3500 * 500 - flange) * (470 - depth / 2)
    assert block(tee, [50], [3500]).ultimate(0).moment == pytest.approx(expected)


def test_bars_outside_the_concrete_reach_pure_tension_and_carry_on_alone():
    assert block(RECTANGLE, [-10, 610], [500, 500]).ultimate(-4e5).moment == pytest.approx(1e5 * 310)
    assert block(Region.of([]), [50, 550], [500, 500]).ultimate(0).moment == pytest.approx(250_000 * 500)


def test_plastic_moment_with_a_weak_lower_half():
    fibres = Region.of([0, 0, 10, 100]).divided(10, 10)
    assert plastic_moment(fibres, np.full(10, 200.0)) == pytest.approx((200 * 10 * 100**2 / 4, 50))
    expected = 2000 * (37.5**2 + 12.5**2) / 2 + 1000 * 50 * 37.5
    assert plastic_moment(fibres, np.where(fibres.z < 50, 100.0, 200.0)) == pytest.approx((expected, 62.5))
    assert plastic_moment(fibres, np.zeros(10))[0] == 0


def test_moment_curvature_of_an_elastic_plastic_rectangle():
    ratio, plastic = np.array([0.5, 1, 2, 5]), 300 * 100 * 200**2 / 4
    expected = plastic * np.where(ratio <= 1, 2 * ratio / 3, 1 - 1 / (3 * ratio**2))
    assert steel_bar().moments(0, ratio * 1.5e-5) == pytest.approx(expected, rel=2e-3)
    assert steel_bar().moment_range(3e6) == pytest.approx((-0.75 * plastic, 0.75 * plastic), rel=2e-3)
    assert steel_bar().moment_range(6.01e6) is None
    forces, moments = steel_bar().diagram(count=6)
    assert abs(moments) == pytest.approx(plastic * (1 - (forces / 6e6) ** 2), abs=0.003 * plastic)


def test_a_linear_thermal_strain_bends_without_stress():
    bowed = steel_bar(lambda z: 0.004 - 2e-5 * z)
    stiffness = 2e5 * 100 * 200**3 / 12
    assert bowed.moments(0, np.array([2e-5, 2.5e-5])) == pytest.approx([0, stiffness * 5e-6], abs=1e5)


def test_second_order_capacity_matches_jezek():
    """For a rectangle yielding on one side, M = N e peaks where N/N_e = (1 - 2e/h / (N_p/N - 1))³."""
    axial, lever = 3e6, 6000**2 / np.pi**2
    euler = 2e5 * 100 * 200**3 / 12 / lever
    e = 100 * (6e6 / axial - 1) * (1 - (axial / euler) ** (1 / 3))
    assert steel_bar().moment_range(axial, lever)[1] == pytest.approx(axial * e, rel=5e-3)


def test_nothing_is_left_above_the_euler_load():
    lever = 2e5 * 100 * 200**3 / 12 / 2e6
    assert steel_bar().moment_range(1.9e6, lever)[1] > 1e6
    assert steel_bar().moment_range(2.1e6, lever) == pytest.approx((0, 0), abs=1e3)


def test_thermal_bowing_shifts_the_range_by_its_second_order_moment():
    axial, lever = 1e6, 4000**2 / 10
    straight = np.array(steel_bar().moment_range(axial, lever))
    bowed = steel_bar(lambda z: -2e-5 * z).moment_range(axial, lever)
    assert bowed == pytest.approx(straight - axial * lever * 2e-5, rel=2e-3)
