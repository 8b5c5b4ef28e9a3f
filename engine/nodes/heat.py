"""The temperature field of a section, and the questions that clauses ask of it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ..drawing import Mark
from ..problems import ConvergenceError, FireclauseError, InputError, ScopeError, Words, say
from ..solvers import heat
from ..values import Law, Series
from . import node

Box = tuple[float, float, float, float]
_SIDES = ("left", "bottom", "right", "top")
# The temperatures over which each standard gives its laws. They are held at their end values beyond.
_VALID = {"concrete": (20.0, 1200.0), "aluminium": (0.0, 550.0), "steel": (20.0, 1200.0)}
_STRIPS = 16
_ERRORS: dict[str, tuple[type[FireclauseError], str, str]] = {
    "too_large": (
        InputError,
        "The section needs {cells} cells, above the limit of {limit}. Check section.b, section.h and their units, "
        "or raise section.accuracy.",
        "Tiết diện cần {cells} ô lưới, vượt giới hạn {limit}. Hãy kiểm tra section.b, section.h và đơn vị, "
        "hoặc tăng section.accuracy.",
    ),
    "outside": (
        InputError,
        "The point y = {y} m, z = {z} m lies outside the section. Measure from its bottom left corner.",
        "Điểm y = {y} m, z = {z} m nằm ngoài tiết diện. Hãy đo từ góc dưới bên trái.",
    ),
    "no_unexposed_face": (
        InputError,
        "Criterion I needs a face open to air. Check section.exposed and section.adiabatic.",
        "Tiêu chí I cần có mặt tiếp xúc với không khí. Hãy kiểm tra section.exposed và section.adiabatic.",
    ),
    "no_heated_face": (
        InputError,
        "No face of the section is heated. Check section.exposed.",
        "Tiết diện không có mặt nào chịu lửa. Hãy kiểm tra section.exposed.",
    ),
    "bad_law": (
        InputError,
        "The {law} of {material} is not above zero at {theta} °C. Correct it.",
        "Tính chất {law} của {material} không dương tại {theta} °C. Hãy sửa lại.",
    ),
    "too_hot": (
        ScopeError,
        "The section passes {limit} °C, where its laws end.",
        "Tiết diện vượt quá {limit} °C, ngoài phạm vi của các tính chất vật liệu.",
    ),
    "time_outside": (
        InputError,
        "The field is solved for {duration} s, and is needed at {t} s.",
        "Trường nhiệt độ được tính đến {duration} s, nhưng cần tại {t} s.",
    ),
}


@dataclass(frozen=True)
class Solved:
    """`box` bounds the section itself, without a protective layer."""

    field: heat.Field
    box: Box
    materials: dict[str, heat.Material]
    parts: list[heat.Part]


@dataclass(frozen=True)
class Heated:
    solved: Solved
    snapshot: heat.Snapshot


@contextmanager
def _worded() -> Iterator[None]:
    try:
        yield
    except heat.HeatError as error:
        if error.code in _ERRORS:
            kind, en, vi = _ERRORS[error.code]
            raise kind(say(en, vi, **error.place), "section") from None
        failed = error.code in ("stalled", "too_many_steps", "inaccurate")
        text = say(
            "The temperature field cannot be solved ({why}). Check the section, its materials and section.accuracy.",
            "Không tính được trường nhiệt độ ({why}). Hãy kiểm tra tiết diện, vật liệu và section.accuracy.",
            why=str(error).replace("_", " "),
        )
        raise (ConvergenceError if failed else InputError)(text, "section") from None


def _materials(
    own: list[dict[str, Any]] | None, protection: dict[str, float] | None, laws: dict[str, Any]
) -> dict[str, heat.Material]:
    found = {
        name: heat.Material(
            name, laws[f"{name}_capacity"], laws[f"{name}_conductivity"], laws[f"{name}_emissivity"] or 0.0, valid
        )
        for name, valid in _VALID.items()
        if laws[f"{name}_capacity"]
    }
    if protection:
        # The solver needs some capacity, and this little changes nothing.
        capacity, conductivity = max(protection["capacity"], 1e3), protection["conductivity"]
        found["protection"] = heat.Material(
            "protection", lambda _: capacity, lambda _: conductivity, protection["emissivity"]
        )
    for position, given in enumerate(own or (), 1):
        rho, c, conduct = (partial(np.interp, xp=given[key].x, fp=given[key].y) for key in ("rho", "c", "lambda"))
        valid = (
            max(given[key].x[0] for key in ("rho", "c", "lambda")),
            min(given[key].x[-1] for key in ("rho", "c", "lambda")),
        )
        product = partial(lambda theta, rho, c: rho(theta) * c(theta), rho=rho, c=c)
        found[f"own {position}"] = heat.Material(
            f"section.materials[{position}]", product, conduct, given["emissivity"], valid
        )
    return found


def _material(materials: dict[str, heat.Material], name: str, own: float | None = None) -> heat.Material | None:
    key = f"own {int(own or 1)}" if name == "own" else name
    if name != "void" and key not in materials:
        raise InputError(
            say(
                "section.materials has no item {n}. Add it.",
                "section.materials không có phần tử {n}. Hãy bổ sung.",
                n=int(own or 1),
            ),
            "section.materials",
        )
    return materials.get(key)


def box_of(rectangle: dict[str, Any]) -> Box:
    return rectangle["y"], rectangle["z"], rectangle["y"] + rectangle["b"], rectangle["z"] + rectangle["h"]


def _bounds(boxes: list[Box]) -> Box:
    corners = np.array(boxes)
    return (*corners[:, :2].min(axis=0).tolist(), *corners[:, 2:].max(axis=0).tolist())  # type: ignore[return-value]


def _covered(parts: list[heat.Part], cover: float, material: heat.Material, heated: list[str]) -> list[heat.Part]:
    """A layer of even thickness, cut off flush with any face that is not heated."""
    edges = np.array(_bounds([part.box for part in parts])) + [
        cover * sign * (side in heated) for sign, side in zip((-1, -1, 1, 1), _SIDES, strict=True)
    ]
    grown = (
        np.clip(np.add(part.box, np.array([-1, -1, 1, 1]) * cover), np.tile(edges[:2], 2), np.tile(edges[2:], 2))
        for part in parts
        if part.material
    )
    return [*(heat.Part(tuple(box.tolist()), material) for box in grown), *parts]


def _faces(shape: heat.Shape, flux: Law, heated: list[str], closed: list[str], special: set[str]) -> list[heat.Face]:
    """Faces with the same condition share one function, by which the solver sees their symmetry."""
    laws: dict[Any, Any] = {}

    def face(side: Any, like: str, within: Box | None = None) -> heat.Face:
        law = laws.setdefault(like if like in special else like in heated, lambda *args: flux(*args, like))
        return heat.Face(side, None if like in closed else law, like in heated, within)

    if isinstance(shape, heat.Disc):
        return [face("round", heated[0])]
    if isinstance(shape, heat.Slab):
        return [face(side, side) for side in ("bottom", "top")]
    found, bounds = [], _bounds([part.box for part in shape.parts])
    for position, side in enumerate(_SIDES):
        beside = [other for other in (_SIDES[position - 1], _SIDES[(position + 1) % 4]) if other in heated]
        if side in heated or not beside:
            found.append(face(side, side))
            continue
        # An edge set back from an unheated side, such as the top of a bottom flange, is still in the fire.
        outer = list(bounds)
        outer[(position + 2) % 4] = bounds[position]
        found += [
            face(side, beside[0]),
            face(side, side, (outer[0] - 1e-9, outer[1] - 1e-9, outer[2] + 1e-9, outer[3] + 1e-9)),
        ]
    return found


@node
def field(
    *,
    duration: float,
    shape: str,
    diameter: float | None,
    rectangles: list[dict[str, Any]] | None,
    material: str,
    exposed: list[str],
    adiabatic: list[str],
    faces: list[dict[str, Any]],
    flux: Law,
    initial: float,
    accuracy: float,
    own: list[dict[str, Any]] | None,
    cover: float | None,
    protection: dict[str, float] | None,
    **laws: Any,
) -> Solved:
    materials = _materials(own, protection, laws)
    special = {face["side"]: face["condition"] for face in faces}
    conditions = {
        side: special.get(side, "fire" if side in exposed else "adiabatic" if side in adiabatic else "air")
        for side in _SIDES
    }
    heated, closed = ([side for side, met in conditions.items() if met == wanted] for wanted in ("fire", "adiabatic"))
    parts = [
        heat.Part(box_of(r), _material(materials, r.get("material") or material, r.get("own")))
        for r in rectangles or ()
    ]
    box = _bounds([part.box for part in parts]) if parts else (0.0, 0.0, diameter or 0.0, diameter or 0.0)
    body: heat.Shape
    with _worded():
        main = None if shape == "composite" else _material(materials, material)
        if not heated or (main is None and shape != "composite"):
            raise heat.HeatError("no_heated_face")
        layer = [heat.Layer(cover, materials["protection"])] if cover else []
        if shape == "circle" and main:
            if len(heated) < 4:
                text = say(
                    "A round section is heated all round. List all four faces in section.exposed.",
                    "Tiết diện tròn chịu lửa ở mọi phía. Hãy liệt kê đủ bốn mặt trong section.exposed.",
                )
                raise InputError(text, "section.exposed")
            body = heat.Disc((heat.Layer(box[2] / 2, main), *layer), (box[2] / 2, box[3] / 2))
        elif shape == "slab" and main:
            below, above = (layer * (side in heated) for side in ("bottom", "top"))
            body = heat.Slab((*below, heat.Layer(box[3], main), *above), -(cover or 0.0) * len(below))
        else:
            body = heat.Rectangles(tuple(_covered(parts, cover, materials["protection"], heated) if cover else parts))
        solved = heat.Problem(body, _faces(body, flux, heated, closed, set(special)), duration, initial=initial).solve(
            accuracy
        )
        reached = solved.highest(duration)
        for name, used in materials.items():
            if (
                name != "aluminium"
                and used in solved.mesh.layout.materials
                and reached.hottest(used) > used.valid[1] + accuracy
            ):
                raise heat.HeatError("too_hot", limit=float(used.valid[1]))
    return Solved(solved, box, materials, parts)


@node
def hottest(field: Solved, time: float) -> Heated:
    with _worded():
        return Heated(field, field.field.highest(time))


@node
def error(field: Solved) -> float:
    return field.field.error


@node
def theta(state: Heated, y: float, z: float) -> float:
    with _worded():
        return float(state.snapshot.theta(y, z))


@node
def theta_at(field: Solved, y: float, z: float, time: float) -> float:
    with _worded():
        return float(field.field.at(time).theta(y, z))


def _depths(state: Heated, theta: float, side: str, across: Any) -> Any:
    """How far in from a face the section is hotter than `theta`, along a line at each place `across` it."""
    y0, z0, y1, z1 = state.solved.box
    level = side in ("left", "right")
    start, end = ((y0, y1) if level else (z0, z1))[:: 1 if side in ("left", "bottom") else -1]
    along = np.linspace(start, end, 801)
    found = []
    for place in across:
        values = state.snapshot.sample(*((along, place) if level else (place, along)))
        inside = ~np.isnan(values)
        distance = np.abs(along[inside] - along[inside][:1])
        crossing = heat.first_crossing(distance, -values[inside], -theta)
        found.append(distance.max(initial=0.0) if crossing is None else crossing)
    return np.array(found)


@node
def depth(state: Heated, theta: float, side: str) -> float:
    y0, z0, y1, z1 = state.solved.box
    return float(_depths(state, theta, side, [(z0 + z1) / 2 if side in ("left", "right") else (y0 + y1) / 2])[0])


@node
def mean_depth(state: Heated, theta: float, side: str) -> float:
    """The depth that leaves a rectangle of the same area as the isotherm encloses in that half."""
    y0, z0, y1, z1 = state.solved.box
    level = side in ("left", "right")
    (low, high), half = ((z0, z1), (y1 - y0) / 2) if level else ((y0, y1), (z1 - z0) / 2)
    first, second = (depth(state, theta, other) for other in (("bottom", "top") if level else ("left", "right")))
    if first + second >= high - low:
        return half
    places = low + first + (high - second - low - first) * (np.arange(24) + 0.5) / 24
    return float(np.minimum(_depths(state, theta, side, places), half).mean())


@node
def rises(field: Solved) -> dict[str, Series]:
    with _worded():
        mean, greatest = field.field.unexposed_rise
    return {"mean": Series(field.field.times, mean), "greatest": Series(field.field.times, greatest)}


@node
def strips(state: Heated, material: str) -> list[dict[str, float]]:
    """One material as level strips, each at its highest temperature."""
    from ..solvers.section import Region

    solved = state.solved
    mesh = solved.field.mesh
    if material not in solved.materials or solved.materials[material] not in mesh.layout.materials:
        raise InputError(
            say(
                "The section holds no {m}. Check section.material.",
                "Tiết diện không có {m}. Hãy kiểm tra section.material.",
                m=material,
            ),
            "section.material",
        )
    if not solved.parts:
        raise InputError(
            say(
                "Describe the section by a profile or by section.rectangles.",
                "Hãy mô tả tiết diện bằng profile hoặc section.rectangles.",
            ),
            "section.shape",
        )
    ys, zs = (np.unique([part.box[axis::2] for part in solved.parts]) for axis in (0, 1))
    cells = [(y0, z0, y1, z1) for y0, y1 in pairwise(ys) for z0, z1 in pairwise(zs)]
    kept = [cell for cell in cells if _topmost(solved.parts, cell) is solved.materials[material]]
    y0, z0, y1, z1 = solved.box
    fibres = Region.of(kept).divided((y1 - y0) / 8, (z1 - z0) / _STRIPS)
    temperatures, levels = state.snapshot.theta(fibres.y, fibres.z), np.round(fibres.z, 9)
    return [
        {"A": fibres.areas[levels == z].sum(), "z": z, "theta": temperatures[levels == z].max()}
        for z in np.unique(levels)
    ]


def _topmost(parts: list[heat.Part], cell: Box) -> heat.Material | None:
    y, z = (cell[0] + cell[2]) / 2, (cell[1] + cell[3]) / 2
    return next((p.material for p in reversed(parts) if p.box[0] < y < p.box[2] and p.box[1] < z < p.box[3]), None)


@node
def contours(state: Heated, line: float) -> list[Mark]:
    y0, z0, y1, z1 = state.solved.box
    y, z = np.linspace(y0, y1, 161), np.linspace(z0, z1, 161)
    return [
        Mark(
            "contour",
            y,
            z,
            z=state.snapshot.sample(*np.meshgrid(y, z)),
            text=Words("Temperature", "Nhiệt độ"),
            levels=(line,),
        )
    ]


@node
def profile(state: Heated) -> list[Mark]:
    z = np.linspace(state.solved.box[1], state.solved.box[3], 201)
    return [Mark("curve", z, state.snapshot.sample(0.0, z), "member")]
