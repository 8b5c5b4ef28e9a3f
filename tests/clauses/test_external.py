"""Members outside a window, worked out here from Annex B and the flames of the acceptance jobs."""

import numpy as np
import pytest
from jobs import case, worked
from scipy.optimize import brentq

SIGMA, H, W, D_1, D_2 = 5.67e-11, 2.0, 3.0, 0.2, 0.15


def view(point, normal, corner, edge_1, edge_2, cells=300):
    """The configuration factor of a parallelogram, by the midpoint rule."""
    shares = (np.arange(cells) + 0.5) / cells
    rays = np.add(corner, np.multiply.outer(shares, edge_1)[:, None] + np.multiply.outer(shares, edge_2)) - point
    area = np.cross(edge_1, edge_2)
    return np.mean(np.maximum(rays @ normal, 0) * abs(rays @ area) / (np.pi * (rays**2).sum(-1) ** 2))


@pytest.mark.parametrize("seed", range(12))
def test_any_rectangle_matches_numerical_integration(seed):
    u_1, n_1, u_2, n_2, h_1, h_2 = (
        np.random.default_rng(seed).uniform([-4, -1, -4, 1, -3, 0], [4, 4, 4, 4, 0, 3]).round(2)
    )
    expected = view((0, 0, 0), (0, 1, 0), (u_1, n_1, h_1), (u_2 - u_1, n_2 - n_1, 0), (0, 0, h_2 - h_1))
    name = f"view.rectangle({'; '.join(f'{x} m' for x in (u_1, n_1, u_2, n_2, h_1, h_2))})"
    assert worked({}, name) == pytest.approx(expected, abs=2e-4)


class Flame:
    def __init__(self, forced):
        self.forced, self.job = forced, case(f"external/flame-{'forced' if forced else 'no'}-draught")
        given = {name.removeprefix("flame."): found["value"] for name, found in self.job["expect"]["values"].items()}
        self.q, self.fire, self.z, self.x, self.length, self.window = (
            given[k] for k in ("Q", "T_f", "L_L", "L_H", "L_f", "T_w")
        )
        blown = 9.8 * (self.q / (17.5 * W * H) + 6 / 1.6) ** 0.6 if forced else 4.67 * (self.q / (W * H)) ** 0.6
        self.alpha = blown / ((D_1 + D_2) / 2) ** 0.4 / 1000

    def at(self, along):
        fall = 0.3325 * np.sqrt(W * H) if self.forced else 0.4725 * W
        return (self.window - 293) * (1 - fall * along / self.q) + 293

    def axis(self, height):
        if self.forced:
            return self.at(self.length * (height + H / 2) / self.z)
        return self.at(H / 2 + (self.length - H / 2) * min(height / self.z, 1))

    def balance(self, radiated, opening, absorbed, gas):
        heat = radiated + opening * (1 - absorbed) * SIGMA * self.fire**4 + self.alpha * gas
        return brentq(lambda t: SIGMA * t**4 + self.alpha * t - heat, 200, 2500)

    def ours(self, *wanted, **member):
        sizes = {"d_1": f"{D_1} m", "d_2": f"{D_2} m"}
        return worked(self.job | {"external": sizes | member}, *(wanted or ["external.T_m"]))


def emissivity(thickness):
    return 1 - np.exp(-0.3 * np.maximum(thickness, 0))


def around(faces):
    return ((faces[0] + faces[1]) * D_1 + (faces[2] + faces[3]) * D_2) / (2 * (D_1 + D_2))


def test_a_column_opposite_a_window_from_its_geometry_alone():
    flame, s = Flame(False), 3.0

    def temperature(height):
        places = [(-D_2 / 2, s, height), (D_2 / 2, s, height), (0, s - D_1 / 2, height), (0, s + D_1 / 2, height)]
        faces = list(zip(places, [(-1, 0, 0), (1, 0, 0), (0, -1, 0), (0, 1, 0)], strict=True))
        window = around([view(*face, (-W / 2, 0, -H), (W, 0, 0), (0, 0, H)) for face in faces])
        front = around([view(*face, (-W / 2, 2 * H / 3, 0), (W, 0, 0), (0, 0, flame.z)) for face in faces])
        return flame.balance(front * emissivity(2 * H / 3) * SIGMA * flame.at(H / 2) ** 4, window, 0, 293)

    hottest = max(map(temperature, np.arange(-1.5, 1, 0.1)))
    assert flame.ours(member="column", position="opposite", s=f"{s} m") == pytest.approx(hottest, abs=1)


@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize(
    "member", [{"member": "column"}, {"member": "beam", "orientation": "parallel"}], ids=["column", "beam"]
)
def test_a_member_opposite_a_window_and_clear_of_the_flame(member, forced):
    flame = Flame(forced)
    flames = emissivity(min(flame.x, H * flame.x / flame.z) if forced else 2 * H / 3)
    expected = flame.balance(0.1 * flames * SIGMA * flame.at(0 if forced else H / 2) ** 4, 0.05, flames * forced, 293)
    assert flame.ours(**member, position="opposite", s="9 m", Phi_f=0.05, Phi_z=0.1) == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize(
    "member",
    [{"member": "column", "s": "1 m"}, {"member": "beam", "orientation": "square", "L": "1 m", "point": "1 m"}],
    ids=["column", "beam"],
)
def test_a_member_between_two_windows(member, forced):
    flame = Flame(forced)
    # Two windows of half the width, with the flame's own values held.
    flame.job["compartment"]["openings"] = [{"w": "1.5 m", "h": "2 m", "x": f"{x} m"} for x in (0.2, 4.3)]
    flame.job["flame"] |= {"Q": f"{flame.q} MW", "T_f": f"{flame.fire} K", "T_w": f"{flame.window} K"}
    flame.job["flame"] |= {"L_L": f"{flame.z} m", "L_H": f"{flame.x} m", "L_f": f"{flame.length} m"}
    flames = emissivity(1.5 + 0.4 * forced)
    radiated = (0.08 + 0.04) * flames * SIGMA * flame.at(flame.length / flame.x if forced else H / 2) ** 4
    found = flame.ours(**member, position="between", x="3 m", Phi_f=0.05, Phi_z_m=0.08, Phi_z_n=0.04)
    assert found == pytest.approx(flame.balance(radiated, 0.05, flames * forced, 293), abs=0.5)


@pytest.mark.parametrize("shielded", [[], [3]])
def test_a_column_engulfed_in_forced_draught(shielded):
    flame, s = Flame(True), 1.0
    beyond = min(flame.x, s + H * flame.x / (2 * flame.z)) - s - D_1 / 2
    faces = emissivity(np.array([(W - D_2) / 2, (W - D_2) / 2, s - D_1 / 2, beyond]))
    gas = flame.at(min(s * flame.length / flame.x, 0.5 * H * flame.length / flame.z))
    open_faces = np.array([1, 1, not shielded, 1])
    radiated = around(open_faces * faces * SIGMA * np.array([gas, gas, flame.window, gas]) ** 4) / around(open_faces)
    found = flame.ours(member="column", position="opposite", s=f"{s} m", Phi_f=0.2, shielded=shielded)
    assert found == pytest.approx(flame.balance(radiated, 0.2, faces[:3].mean(), gas), abs=0.5)


@pytest.mark.parametrize("arrangement", ["parallel", "square", "at the tip", "forced", "square, forced"])
def test_an_engulfed_beam(arrangement):
    flame, s = Flame("forced" in arrangement), 0.6
    g, gap = 2.7 if arrangement == "at the tip" else 0.1, s - D_1 / 2
    thickness = [2 * H / 3 + g, flame.z - g - D_2, 2 * H / 3 - gap - D_1, gap]
    placed = {"orientation": "parallel", "s": f"{s} m"}
    if flame.forced:
        below = H + g - s * flame.z / flame.x
        thickness[:3] = below, H - below - D_2, min(flame.x, (H + g + D_2 / 2) * flame.x / flame.z) - gap - D_1
    if "square" in arrangement:
        thickness[2:], placed = [(W - D_1) / 2] * 2, {"orientation": "square", "L": "1 m", "point": f"{s} m"}
    bottom, top = flame.axis(g), 813 if arrangement == "at the tip" else flame.axis(g + D_2)
    side = min((flame.z - g) / D_2, 1) * (bottom**4 + top**4) / 2
    radiated = around(emissivity(np.array(thickness)) * SIGMA * np.array([flame.window**4, top**4, side, side]))
    found = flame.ours(member="beam", position="opposite", g=f"{g} m", Phi_f=0.2, **placed)
    assert found == pytest.approx(flame.balance(radiated, 0.2, emissivity(H), (bottom + top) / 2), abs=0.5)


def test_a_beam_against_the_wall_in_forced_draught():
    flame = Flame(True)
    surface = (-W / 2, 0, 0), (W, 0, 0), (0, flame.x, flame.z)
    upward, outward = (
        view((0, D_1 / 2, D_2), (0, 0, 1), *surface, 900),
        view((0, D_1, D_2 / 2), (0, 1, 0), *surface, 900),
    )
    bottom, top = flame.axis(0), flame.axis(D_2)
    faces = emissivity(np.array([H, H, min(flame.x, H * flame.x / flame.z) - D_1, 0]))
    radiated = around(
        faces * SIGMA * np.array([flame.window**4, upward * top**4, outward * (bottom**4 + top**4) / 2, 0])
    )
    # By B.1.4(6), the face on the wall counts as shielded.
    radiated /= around([1, 1, 1, 0])
    found = flame.ours(member="beam", position="opposite", orientation="parallel", s=f"{D_1 / 2} m", Phi_f=0.2)
    assert found == pytest.approx(flame.balance(radiated, 0.2, emissivity(H), (bottom + top) / 2), abs=0.5)
