"""The resistance of a hot reinforced section: by a stress block on what is left of it, or by fibres."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..drawing import Mark
from ..problems import Words
from ..solvers.section import Bars, BlockSection, FibreSection, Region, stress_table
from ..values import Law
from . import node
from .heat import Heated, box_of

_TEMPERATURES = np.arange(20.0, 1201.0, 20.0)
_FIBRES_ACROSS, _FIBRES_DOWN = 24, 48


@dataclass(frozen=True)
class Reduced:
    """`whole` is the section before the fire, about whose centroid moments are taken."""

    whole: Region
    left: Region

    def about(self, turned: bool) -> Reduced:
        return Reduced(self.whole.turned(), self.left.turned()) if turned else self


def _whole(rectangles: list[dict[str, Any]] | None, diameter: float | None) -> Region:
    radius = (diameter or 0.0) / 2
    return Region.of([box_of(r) for r in rectangles]) if rectangles else Region.disc(radius, radius, radius)


@node
def reduced(
    rectangles: list[dict[str, Any]] | None,
    diameter: float | None,
    state: Heated | None,
    isotherm: float,
    left: float,
    right: float | None,
    bottom: float | None,
    top: float | None,
) -> Reduced:
    """A flanged section keeps what lies within the isotherm itself; any other is cut back face by face."""
    whole = _whole(rectangles, diameter)
    if state:
        fibres = whole.divided(0.003, 0.003)
        return Reduced(whole, Region(fibres.boxes[state.snapshot.theta(fibres.y, fibres.z) <= isotherm]))
    if diameter:
        return Reduced(whole, Region.disc(diameter / 2, diameter / 2, diameter / 2 - left))
    return Reduced(whole, Region.of(whole.boxes + np.array([left, bottom or 0.0, -(right or 0.0), -(top or 0.0)])))


@node
def second_moment(region: Reduced, turned: bool) -> float:
    return region.about(turned).left.second_moment


@node
def ultimate(
    region: Reduced,
    bars: list[dict[str, float]],
    stress: float,
    depth_factor: float,
    crushing: float,
    squash: float,
    axial: float,
    turned: bool,
    sense: str,
) -> dict[str, float]:
    shape = region.about(turned)
    columns = (
        np.array([bar[key] for bar in bars])
        for key in ("y" if turned else "z", "A", "tension", "compression", "modulus")
    )
    steel = Bars(*columns, np.zeros(len(bars)))  # type: ignore[call-arg,arg-type]
    stresses = np.full(len(shape.left.boxes), stress)
    section = BlockSection(shape.left, stresses, steel, shape.whole.centroid, depth_factor, crushing, squash)
    section = section.flipped() if sense == "hogging" else section
    state, both = section.ultimate(axial), section.moment_range(axial)
    found = dict.fromkeys(("x", "strain", "F_t", "F_s", "z", "z_s", "M"), 0.0) | {"N_max": section.axial_range()[1]}
    if state is None or both is None:
        return found
    forces = state.bar_stress * steel.area
    pulled, pushed = np.maximum(-forces, 0), np.maximum(forces, 0)

    def mean(values: Any, weights: Any) -> float:
        return float(values @ weights / weights.sum()) if weights.any() else 0.0

    level = mean(section.bars.z, pulled)
    return found | {
        "x": min(state.x, 1e3),
        "strain": -mean(state.bar_strain, pulled),
        "F_t": pulled.sum(),
        "F_s": pushed.sum(),
        "z": state.concrete_level - level,
        "z_s": mean(section.bars.z, pushed) - level if pushed.any() else 0.0,
        "M": _either(*both) if sense == "either" else max(state.moment, 0.0),
    }


def _either(least: float, greatest: float) -> float:
    """The moment that is resisted whichever way it acts."""
    return max(min(-least, greatest), 0.0)


@node
def laws(concrete: Law, bars: Law) -> tuple[Any, Any]:
    return stress_table(concrete, _TEMPERATURES), stress_table(bars, _TEMPERATURES)


@node
def fibres(
    laws: tuple[Any, Any],
    state: Heated,
    shape: str,
    rectangles: list[dict[str, Any]] | None,
    diameter: float | None,
    bars: list[dict[str, float]],
    concrete_strain: Law,
    bar_strain: Law,
    mechanical: Law,
    turned: bool,
) -> FibreSection:
    """Concrete takes the nearest of the tabulated laws, and each bar its own. A bar displaces its concrete."""
    whole = _whole(rectangles, diameter)
    y0, z0, y1, z1 = state.solved.box
    across, down = (_FIBRES_DOWN, _FIBRES_ACROSS) if turned else (_FIBRES_ACROSS, _FIBRES_DOWN)
    cells = whole.divided((y1 - y0) / (1 if shape == "slab" else across), (z1 - z0) / down)
    at = [np.append(own, [bar[key] for bar in bars] * 2) for own, key in ((cells.y, "y"), (cells.z, "z"))]
    theta = state.snapshot.sample(*at)
    # The middle of a strip's end may lie just outside a round section.
    theta = np.clip(np.where(np.isnan(theta), np.nanmax(theta), theta), *_TEMPERATURES[[0, -1]])
    count, areas = len(theta) - len(bars), np.array([bar["A"] for bar in bars])
    place = np.interp(theta, _TEMPERATURES, np.arange(len(_TEMPERATURES)))
    lower = np.minimum(place[count:].astype(int), len(_TEMPERATURES) - 2)
    share = (place[count:] - lower)[:, None]
    table = np.vstack([laws[0], (1 - share) * laws[1][lower] + share * laws[1][lower + 1]])
    thermal = np.append(concrete_strain(theta[:count]), bar_strain(theta[count:]))
    centre = (whole.turned() if turned else whole).centroid
    rows = np.append(np.rint(place[:count]), len(_TEMPERATURES) + np.arange(len(bars))).astype(int)
    return FibreSection(
        at[not turned] - centre, np.concatenate([cells.areas, -areas, areas]), -mechanical(0.0, thermal), rows, table
    )


@node
def first_order(fibres: FibreSection, axial: float, lever: float, sense: str) -> float:
    found = fibres.moment_range(axial, lever)
    if found is None:
        return 0.0
    return _either(*found) if sense == "either" else max(found[1] if sense == "sagging" else -found[0], 0.0)


@node
def interaction(fibres: FibreSection, lever: float) -> list[Mark]:
    section, member = fibres.diagram(0.0, 14), fibres.diagram(lever, 14)
    return [
        Mark("line", section[1], section[0], "wall", Words("Section", "Tiết diện")),
        Mark("line", member[1], member[0], "member", Words("Member, first order", "Cấu kiện, bậc nhất")),
    ]


@node
def bending_curve(fibres: FibreSection, axial: float, lever: float) -> list[Mark]:
    curve = fibres.curve(axial, lever)
    if not curve:
        return []
    reach = 3 * np.abs(curve.curvature[[curve.lower, curve.upper]]).max()
    shown = np.abs(curve.curvature) <= reach
    curvature, moment = curve.curvature[shown], curve.moment[shown]
    second = [
        Mark("line", curvature, axial * lever * curvature, "limit", Words("Second-order moment", "Mô men thứ cấp"))
    ]
    return [Mark("curve", curvature, moment, "member", Words("Resistance", "Khả năng chịu lực")), *second * bool(lever)]
