"""The frame solver against closed forms, in N and mm."""

from dataclasses import replace

import numpy as np
import pytest
from frame_models import (
    CLAMPED,
    K_E,
    PINNED,
    E,
    at,
    bar,
    case_frame,
    failure_temperature,
    frame,
    heat,
    i_section,
    node,
    read_case,
    reduction,
    thermal_strain,
)
from jobs import EXAMPLES
from scipy.spatial.transform import Rotation

import fireclause
from fireclause.solvers import frame as fr

SECTION, STRONG = i_section(200, 100, 5.6, 8.5, 275), i_section(200, 100, 5.6, 8.5, 1500)
AREA = 2 * 100 * 8.5 + 183 * 5.6
INERTIA = (100 * 200**3 - 94.4 * 183**3) / 12
PLASTIC = 100 * 8.5 * 191.5 + 5.6 * 183**2 / 4


def test_one_element_gives_the_euler_load():
    column = frame(
        [node("A", 0, 0, PINNED), node("B", 0, 12000, ["u_x"], F_z=-1e3)], [bar("A", "B", SECTION)], elements=1
    )
    assert fr.Analysis(column).collapse().progress * 1e3 == pytest.approx(np.pi**2 * E * INERTIA / 12000**2, rel=0.005)


@pytest.mark.parametrize("sign", [-1, 1], ids=["compression", "tension"])
def test_second_order_deflection_of_a_cantilever(sign):
    length, k = 4000, 1.2 / 4000
    axial = k**2 * E * INERTIA
    tip = node("B", 0, length, F_z=sign * axial, F_x=200)
    model = frame([node("A", 0, 0, CLAMPED), tip], [bar("A", "B", STRONG)], elements=1)
    expected = 200 / (axial * k) * (1.2 - np.tanh(1.2) if sign > 0 else np.tan(1.2) - 1.2)
    assert at(heat(model), 20).displacements[1, 0] == pytest.approx(expected, rel=0.01)


def test_free_expansion_carries_no_force_and_restrained_expansion_counts_once():
    def heated(fixed):
        model = frame([node("A", 0, 0, CLAMPED), node("B", 1000, 0, fixed)], [bar("A", "B", STRONG)])
        return at(fr.Analysis(model).heat(fr.Heating.uniform(200)), 150)

    free, held = heated(["u_z"]), heated(CLAMPED)
    assert free.displacements[1, 0] == pytest.approx(1000 * thermal_strain(150.0), rel=1e-3)
    assert abs(free.forces[0, :, 0]).max() < 1
    assert held.forces[0, 0, 0] == pytest.approx(-E * reduction(K_E, 150) * AREA * thermal_strain(150.0), rel=0.002)


def test_a_propped_cantilever_collapses_at_its_plastic_load():
    nodes = [node("A", 0, 0, CLAMPED), node("M", 1500, 0, F_z=-1e3), node("B", 3000, 0, ["u_z"])]
    collapse = fr.Analysis(frame(nodes, [bar("A", "M", SECTION), bar("M", "B", SECTION)])).collapse()
    assert collapse.progress * 1e3 == pytest.approx(6 * PLASTIC * 275 / 3000, rel=0.015)


def test_a_frame_turned_in_space_fails_at_the_same_temperature():
    corners = [
        node("A", 0, 0, CLAMPED),
        node("B", 0, 2000, F_z=-6e4, F_y=300),
        node("C", 2500, 2000, F_z=-6e4, F_x=2e3),
        node("D", 2500, 0, CLAMPED),
    ]
    webs = {"AB": (1, 0, 0), "BC": (0, 0, 1), "DC": (1, 0, 0)}

    def turned(turn):
        nodes = [
            replace(n, position=tuple(turn.apply(n.position)), load=(*turn.apply(n.load[:3]), 0, 0, 0)) for n in corners
        ]
        return frame(
            nodes, [bar(*ends, SECTION, web=tuple(turn.apply(web))) for ends, web in webs.items()], plane=False
        )

    upright, askew = (failure_temperature(turned(Rotation.from_rotvec(v))) for v in ([0, 0, 0], [0.4, -0.9, 0.7]))
    assert 300 < upright < 800 and askew == pytest.approx(upright, abs=0.5)


def test_the_clauses_give_what_the_laws_written_out_here_give():
    ours = fireclause.run(read_case("portal"))["frame.theta_cr"].magnitude
    assert ours == pytest.approx(failure_temperature(case_frame(read_case("portal"))), abs=0.5)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"frame.nodes[1].fixed": ["u_z"], "frame.nodes[4].fixed": ["u_z"]}, "u_x"),
        ({"frame.nodes[3].x": "0 m"}, "B-C"),
        ({"frame.members[3].start": "A"}, "D"),
        ({"frame.members[1].end": "Z"}, "Z"),
    ],
    ids=["unstable", "zero length", "loose node", "unknown node"],
)
def test_a_faulty_frame_is_reported_with_the_place(changes, said):
    with pytest.raises(fireclause.InputError, match=said):
        fireclause.run(EXAMPLES["steel-frame"], changes)


def test_a_frame_that_fails_under_its_load_alone_says_so():
    found = fireclause.run(EXAMPLES["steel-frame-fire"], {"frame.loads[1].F_x": "200 kN"})
    assert found.verdict == "fail" and found.results["frame.theta_cr"].state == "fails_cold"
    assert found["frame.load_factor"].magnitude < 1
