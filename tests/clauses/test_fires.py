import math

import pytest
from jobs import COLUMN, EXAMPLES, worked

import fireclause

ZONE = EXAMPLES["office-zone"]


@pytest.mark.parametrize("model", ["one_zone", "two_zone"])
def test_a_zone_model_keeps_its_mass_and_energy(model):
    assert max(map(abs, worked(ZONE, "zone_fire.mass_error", "zone_fire.energy_error", fire__model=model))) < 0.5


def test_a_screened_member_in_a_steady_void_approaches_its_temperature():
    void = {"aluminium.heating": "screened", "aluminium.void": [["0 min", "150 degC"], ["120 min", "150 degC"]]}
    void |= {"profile.A_m_V": "300 1/m", "profile.k_sh": 1, "aluminium.surface": "painted", "fire.duration": "120 min"}
    assert worked({}, "aluminium.theta_al", **void) == pytest.approx(150, abs=0.1)


def test_a_member_under_a_localised_fire_follows_an_independent_integration():
    job = {
        "fire": {"model": "localised", "duration": "2 min"},
        "localised": {"D": "3 m", "Q": "8 MW", "H": "3 m", "r": "2 m"},
    }
    job |= {"profile": {"A_m_V": "100 1/m", "k_sh": 1}, "aluminium": {"heating": "unprotected", "surface": "painted"}}
    flux, theta = worked(job, "localised.h_dot"), 20.0
    for _ in range(120):
        net = flux - 35 * (theta - 20) - 0.7 * 5.67e-8 * ((theta + 273) ** 4 - 293**4)
        theta += 100 * net / (2700 * (0.41 * theta + 903))
    assert worked(job, "aluminium.theta_al") == pytest.approx(theta, abs=0.1)


def test_a_growing_localised_fire_heats_less_than_a_steady_one_at_its_peak():
    growing = {
        "localised.Q": None,
        "localised.release": "tabulated",
        "localised.curve": [["0 min", "0.1 MW"], ["10 min", "8 MW"], ["30 min", "8 MW"]],
    }
    steady, grown = (worked(EXAMPLES["car-park"], "aluminium.theta_al", **changes) for changes in ({}, growing))
    late = worked(EXAMPLES["car-park"], "aluminium.theta_al", fire__duration="20 min")
    assert late < grown < steady


def test_a_column_from_its_profile_buckles_as_the_supplement_says():
    tube = {"profile.shape": "tube", "profile.D": "100 mm", "profile.t": "8 mm", "aluminium.N_b_Rd": None}
    tube |= {
        "aluminium.f_o": "250 MPa",
        "aluminium.l_fi": "3 m",
        "aluminium.buckling_class": "A",
        "aluminium.section_class": 1,
    }
    squash = math.pi * (100**2 - 84**2) / 4 * 250
    slender = math.sqrt(squash / (math.pi**2 * 7e4 * math.pi * (100**4 - 84**4) / 64 / 3000**2))
    phi = 0.5 * (1 + 0.2 * (slender - 0.1) + slender**2)
    assert worked(COLUMN, "aluminium.N_b_Rd", **tube) == pytest.approx(
        squash / (phi + math.sqrt(phi**2 - slender**2)) / 1100
    )


def test_the_equivalent_time_opens_the_tables_to_a_natural_fire():
    room = fireclause.load_job(EXAMPLES["office-parametric"]).document()
    slab = fireclause.load_job(EXAMPLES["concrete-slab"], {"fire.model": None, "fire.duration": None}).document()
    slab |= {key: room[key] for key in ("compartment", "fire_load")}
    assert (
        fireclause.run(slab, {"fire.model": "parametric", "fire.duration": "R60", "want": ["tabulated.check"]}).verdict
        == "out_of_scope"
    )
    assert fireclause.run(slab, {"equivalence.material": "concrete", "want": ["tabulated.check"]}).verdict == "pass"
