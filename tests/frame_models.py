"""Frames for the solver's tests and benchmark, in N and mm.

The steel law and the stability functions are written out here a second time, so that the solver is tested
without the clauses and the clauses have something independent to be compared with.
"""

import tomllib
from functools import cache
from pathlib import Path

import numpy as np

from fireclause.solvers import frame as fr

CASES = Path(__file__).parent / "cases" / "steel"
E = 210e3
HOTTEST = 1199.0
ROWS = [20, *range(100, 1300, 100)]
K_Y = [1, 1, 1, 1, 1, 0.78, 0.47, 0.23, 0.11, 0.06, 0.04, 0.02, 0]
K_P = [1, 1, 0.807, 0.613, 0.42, 0.36, 0.18, 0.075, 0.05, 0.0375, 0.025, 0.0125, 0]
K_E = [1, 1, 0.9, 0.8, 0.7, 0.6, 0.31, 0.13, 0.09, 0.0675, 0.045, 0.0225, 0]
PINNED, CLAMPED = ("u_x", "u_z"), fr.FREEDOMS


def reduction(column, theta):
    return np.interp(theta, ROWS, column)


def thermal_strain(theta):
    low = 1.2e-5 * theta + 0.4e-8 * theta**2 - 2.416e-4
    return np.where(theta < 750, low, np.where(theta <= 860, 1.1e-2, 2e-5 * theta - 6.2e-3))


def stress(strain, theta, f_y):
    """The Eurocode curve, up to the end of its plateau."""
    top, limit, modulus = f_y * reduction(K_Y, theta), f_y * reduction(K_P, theta), E * reduction(K_E, theta)
    span = 0.02 - limit / modulus
    c = (top - limit) ** 2 / (span * modulus - 2 * (top - limit))
    a2, b2 = span * (span + c / modulus), c * span * modulus + c**2
    ellipse = limit - c + np.sqrt(b2 / a2 * np.maximum(a2 - (0.02 - np.minimum(strain, 0.02)) ** 2, 0))
    return np.where(strain <= limit / modulus, modulus * strain, ellipse)


@cache
def steel(f_y):
    return fr.sample_steel(
        lambda strain, theta: stress(strain, theta, f_y),
        lambda theta: E * reduction(K_E, theta),
        lambda theta: f_y * reduction(K_P, theta),
        thermal_strain,
        yield_strain=0.02,
        limiting_strain=0.15,
        hottest=HOTTEST,
    )


def stability_functions(ratio):
    """S1 and S2, in a form that holds for tension and compression alike."""
    half = np.pi / 2 * np.sqrt(-np.asarray(ratio, dtype=complex))
    symmetric = 2 * half / np.tan(half)
    antisymmetric = 2 * half**2 / (1 - symmetric / 2)
    return (antisymmetric + symmetric).real / 2, (antisymmetric - symmetric).real / 2


STABILITY = fr.StabilityFunctions(*stability_functions(fr.AXIAL_RATIOS))


def i_section(h, b, t_w, t_f, f_y, r=0.0, I_t=None, residual=0.0):
    I_t = I_t or (2 * b * t_f**3 + (h - 2 * t_f) * t_w**3) / 3
    return fr.Section(fr.i_section(h, b, t_w, t_f, r), steel(f_y), E / 2.6 * I_t, residual * f_y)


def node(name, x, z, fixed=(), y=0.0, **load):
    forces = tuple(load.get(key, 0.0) for key in ("F_x", "F_y", "F_z", "M_x", "M_y", "M_z"))
    return fr.Node(name, (x, y, z), fixed, forces)


def bar(start, end, section, **options):
    return fr.Member(f"{start}-{end}", start, end, section, **options)


def frame(nodes, members, plane=True, **options):
    return fr.Frame(nodes, members, STABILITY, plane=plane, **options)


def heat(model):
    return fr.Analysis(model).heat(fr.Heating.uniform(HOTTEST))


def at(response, theta):
    return response.snapshot(response.heating.progress_at_temperature(theta))


def failure_temperature(model):
    response = heat(model)
    return response.hottest(response.failure.progress)


def number(text):
    """A quantity of an acceptance job, in N and mm."""
    value, unit = text.split()
    return float(value) * {"kN": 1e3, "GPa": 1e3}.get(unit, 1)


def read_case(name):
    return tomllib.loads((CASES / f"{name}.toml").read_text(encoding="utf-8"))


def case_frame(job, r=0.0, **options):
    """The frame of an acceptance job that has one I section."""
    table = job["frame"]
    sizes = {key: number(text) for key, text in table["profiles"][0].items() if key not in ("name", "shape")}
    section = i_section(**sizes, f_y=number(job["steel"]["f_y"]), r=r)
    loads = {row["node"]: {k: number(v) for k, v in row.items() if k != "node"} for row in table["loads"]}
    nodes = []
    for row in table["nodes"]:
        place = {axis: number(row.get(axis, "0 mm")) for axis in "xyz"}
        nodes.append(node(row["name"], fixed=row.get("fixed", ()), **place, **loads.get(row["name"], {})))
    webs = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1), None: None}
    members = [
        bar(row["start"], row["end"], section, heating=0 if row["heated"] else None, web=webs[row.get("web")])
        for row in table["members"]
    ]
    return frame(nodes, members, plane=table["plane"], **options)
