"""Temperature fields run as jobs, and the calculation methods built on them."""

import math

import numpy as np
import pytest
from jobs import EXAMPLES, worked
from scipy.optimize import brentq
from structuralcodes.codes import ec2_2004

import fireclause

ALL = ["bottom", "top", "left", "right"]
BEAM, COLUMN = EXAMPLES["concrete-beam-methods"], EXAMPLES["concrete-column-methods"]


def material(rho, c, conductivity, emissivity=0.8):
    law = conductivity if isinstance(conductivity, list) else f"{conductivity} W/mK"
    return {"rho": f"{rho} kg/m3", "c": f"{c} J/kgK", "lambda": law, "emissivity": emissivity}


def problem(gas, minutes, sides, alpha, start, **section):
    times = minutes * np.linspace(0, 1, 400) ** 3
    fire = {
        "model": "tabulated",
        "duration": f"{minutes} min",
        "curve": [[f"{t:.9f} min", f"{gas(t):.4f} degC"] for t in times],
    }
    faces = [{"side": side, "alpha": f"{alpha} W/m2K"} for side in sides]
    return {
        "fire": fire,
        "section": {"material": "own", "exposed": sides, "faces": faces, "theta_0": f"{start} degC"} | section,
    }


def history(job, y, z, times):
    return worked(job, *(f"section.theta_at({y} mm, {z} mm, {t} min)" for t in times))


def test_sfpe_problem_1_a_lumped_plate():
    plate = {"shape": "slab", "h": "40 mm", "materials": [material(7850, 520, 5000, 0.7)]}
    job = problem(lambda t: 20 + 345 * math.log10(8 * t + 1), 30, ["bottom", "top"], 25, 20, **plate)
    assert history(job, 0, 20, range(5, 31, 5)) == pytest.approx([97.8, 234.4, 390.2, 539.7, 662.9, 751.9], abs=2)


def test_sfpe_problem_7_a_square():
    job = problem(
        lambda t: 345 * math.log10(8 * t + 1),
        180,
        ALL,
        10,
        0,
        b="200 mm",
        h="200 mm",
        materials=[material(2400, 1000, 1)],
    )
    expected = {
        (100, 100): [9, 127, 315, 492, 640, 757],
        (100, 0): [721, 873, 952, 1005, 1045, 1077],
        (0, 0): [809, 921, 984, 1028, 1062, 1089],
    }
    for point, values in expected.items():
        assert history(job, *point, range(30, 181, 30)) == pytest.approx(values, abs=2)


def test_sfpe_problem_9_a_filled_steel_box():
    steel = material(7850, 600, [["0 degC", "54.7 W/mK"], ["800 degC", "27.3 W/mK"], ["1200 degC", "27.3 W/mK"]])
    boxes = [
        {"y": f"{e} mm", "z": f"{e} mm", "b": f"{201 - 2 * e} mm", "h": f"{201 - 2 * e} mm", "own": n}
        for n, e in ((1, 0), (2, 0.5))
    ]
    job = problem(
        lambda t: 1000,
        180,
        ALL,
        10,
        0,
        shape="composite",
        rectangles=boxes,
        materials=[steel, material(50, 1000, 0.05)],
    )
    assert history(job, 100.5, 100.5, range(30, 181, 30)) == pytest.approx([341, 723, 886, 953, 981, 992], abs=2)


def test_a_cooling_slab_follows_the_exact_series():
    job = problem(
        lambda t: 0,
        30,
        ["bottom"],
        1,
        1000,
        shape="slab",
        h="1 m",
        adiabatic=["top"],
        materials=[material(1, 1000, 1, 0)],
    )
    expected = [999.3, 891.8, 717.7, 574.9, 460.4, 368.7, 295.3]
    assert history(job, 0, 1000, [1, 5, 10, 15, 20, 25, 30]) == pytest.approx(expected, abs=2)


def cold_moment(layers, b, h, axial, stress, ultimate):
    """By strips, in N and mm, for 500 MPa bars given as (depth, area)."""
    depths = (np.arange(2000) + 0.5) * h / 2000

    def forces(x):
        concrete = stress(ultimate * (1 - depths / x)) * b * h / 2000
        bars = np.array([area * np.clip(2e5 * ultimate * (1 - d / x), -500, 500) for d, area in layers])
        return concrete.sum() + bars.sum() - axial, concrete @ (h / 2 - depths) + bars @ [h / 2 - d for d, _ in layers]

    return forces(brentq(lambda x: forces(x)[0], 1, h))[1] / 1e6


def parabola(strain):
    return 30 * (1 - (1 - np.clip(strain / 0.002, 0, 1)) ** 2)


@pytest.mark.parametrize("name", ["isotherm.M_Rd_fi", "zone.M_Rd_fi", "curvature.M_0Rd_fi"])
def test_at_20_degrees_each_method_agrees_with_a_section_analysis(name):
    instant = {"section.time": "0.01 s", "section.until": "1 min"}
    assert worked(BEAM, name, **instant) == pytest.approx(
        cold_moment([(550, 400 * np.pi)], 300, 600, 0, parabola, 0.0035), rel=0.02
    )


def test_at_20_degrees_a_column_section_agrees_under_axial_force():
    layers = [(50, 300 * np.pi), (175, 200 * np.pi), (300, 300 * np.pi)]
    found = worked(COLUMN, "isotherm.M_Rd_fi", section__time="0.01 s", section__until="1 min")
    assert found == pytest.approx(cold_moment(layers, 350, 350, 9e5, parabola, 0.0035), rel=0.02)


def test_the_time_to_failure_is_when_the_check_reaches_one():
    minutes = worked(BEAM, "isotherm.t_fi_d")
    before, after = (worked(BEAM, "isotherm.check", fire__duration=f"{minutes + gap:.2f} min") for gap in (-0.5, 0.6))
    assert before < 1 < after


def test_shear_on_the_reduced_section_matches_structuralcodes():
    links = {"shear.A_sw": "157 mm2", "shear.s": "200 mm", "shear.a_link": "35 mm", "actions.V_fi_Ed": "100 kN"}
    names = [
        "isotherm.b_fi",
        "isotherm.d_fi",
        "shear.rho_l",
        "shear.cot",
        "shear.V_Rd_c",
        "shear.V_Rd_s",
        "shear.V_Rd_max",
    ]
    b, d, rho, cot, *ours = worked(BEAM, *names, **links, shear__theta_P="20 degC")
    slope = math.degrees(math.atan(1 / cot))
    theirs = [
        ec2_2004.VRdc(30, d, rho * b * d, b, 0, b * 600, 30, gamma_c=1),
        ec2_2004.VRds(157, 200, 0.9 * d, slope, 500, gamma_s=1),
        ec2_2004.VRdmax(b, 0.9 * d, 30, slope, 0, b * 600, 30),
    ]
    assert ours == pytest.approx([force / 1e3 for force in theirs], rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"section.bars[1].y": "5 mm"}, "section.bars"),
        ({"section.bars[2].y": "60 mm"}, "section.bars"),
        ({"section.exposed": []}, "section.exposed"),
        ({"section.b": "3000 m", "section.h": "6000 m", "section.accuracy": "0.2 K"}, "section"),
    ],
)
def test_an_impossible_section_is_refused_by_name(changes, key):
    with pytest.raises(fireclause.InputError, match=key):
        fireclause.run(BEAM, changes | {"want": ["isotherm.check"]})


def test_the_field_of_a_bare_aluminium_flat_feeds_its_resistance_as_the_lumped_mass_does():
    tie = {
        "fire.duration": "4 min",
        "profile.shape": "flat",
        "profile.b": "100 mm",
        "profile.D": None,
        "aluminium.f_o": "250 MPa",
    }
    theta = worked(EXAMPLES["aluminium-tie"], "aluminium.theta_al", **tie, profile__k_sh=1)
    k_o = worked(EXAMPLES["aluminium-tie"], f"aluminium.k_o({theta:.2f} degC)")
    found = worked(EXAMPLES["aluminium-tie"], "aluminium.N_fi_t_Rd", **tie, aluminium__heating="field")
    assert 150 < theta < 400 and found == pytest.approx(k_o * 800 * 250 / 1e3, rel=0.04)
