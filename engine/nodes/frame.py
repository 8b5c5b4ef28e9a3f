"""A steel frame as a job describes it, handed to the fibre solver, and its results."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from ..problems import ConvergenceError, InputError, ScopeError, Words, join, nearest, quoted, say
from ..solvers import frame as solver
from ..values import Bounded, Law
from . import node

Row = dict[str, Any]
# The law has no stiffness left at 1200 °C.
HOTTEST = 1199.0
MOST_FIBRE_POINTS = 20_000_000
_CURVE_STEP = 10.0
_AXES = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}
_ERRORS = {
    "zero_length": (
        "Member {member} has no length: nodes {start} and {end} coincide. Move one.",
        "Thanh {member} có chiều dài bằng không: nút {start} và {end} trùng nhau. Hãy dịch một nút.",
    ),
    "no_members": ("frame.members is empty. Add a member.", "frame.members không có thanh nào. Hãy bổ sung."),
    "unknown_node": (
        "Member {member} names the node {node}, which is not in frame.nodes.",
        "Thanh {member} dùng nút {node}, không có trong frame.nodes.",
    ),
    "repeated_node": (
        "The node {node} stands twice in frame.nodes. Keep one.",
        "Nút {node} bị lặp trong frame.nodes. Hãy giữ lại một.",
    ),
    "loose_node": (
        "The node {node} is loose: no member meets it. Join or remove it.",
        "Nút {node} bị rời: không có thanh nào nối vào. Hãy nối hoặc xóa nút.",
    ),
    "node_out_of_plane": (
        "The node {node} is out of the plane. Set its y to 0, or frame.plane = false.",
        "Nút {node} nằm ngoài mặt phẳng. Hãy đặt y = 0 hoặc frame.plane = false.",
    ),
    "load_out_of_plane": (
        "The load on {where} acts out of the plane. Remove it, or set frame.plane = false.",
        "Tải trọng tại {where} tác dụng ngoài mặt phẳng. Hãy bỏ đi hoặc đặt frame.plane = false.",
    ),
    "sway_out_of_plane": (
        "frame.sway_y leans a plane frame out of its plane. Remove it.",
        "frame.sway_y làm khung phẳng nghiêng ra ngoài mặt phẳng. Hãy bỏ đi.",
    ),
    "web_along_member": (
        "The web of member {member} points along it. Choose another direction.",
        "Phương bụng của thanh {member} trùng với trục thanh. Hãy chọn phương khác.",
    ),
    "web_oblique": (
        "The web of member {member} must lie in the frame's plane or square to it.",
        "Bụng của thanh {member} phải nằm trong hoặc vuông góc với mặt phẳng khung.",
    ),
    "moment_on_pin": (
        "A moment acts on the node {node}, where every member is released. Remove it.",
        "Có mô men tại nút {node}, nơi mọi thanh đều là khớp. Hãy bỏ đi.",
    ),
    "unstable": (
        "The frame is unstable when cold: node {node} is free to move in {freedom}. Add a support or a member.",
        "Khung biến hình ngay ở nhiệt độ thường: nút {node} tự do theo {freedom}. Hãy thêm gối hoặc thanh.",
    ),
    "unstable_member": (
        "The frame is unstable when cold: member {member} is free to spin. Remove a release.",
        "Khung biến hình ngay ở nhiệt độ thường: thanh {member} tự do xoay. Hãy bỏ bớt khớp.",
    ),
    "plates_overlap": (
        "The plates of profile {profile} do not fit in it. Check its sizes.",
        "Các bản của tiết diện {profile} không nằm trong kích thước của nó. Hãy kiểm tra lại.",
    ),
    "corner_radius": (
        "The corner radius of profile {profile} needs walls of one thickness, no greater than it.",
        "Bán kính góc của tiết diện {profile} cần các thành dày bằng nhau và không lớn hơn nó.",
    ),
}


@dataclass(frozen=True)
class Model:
    """`alike` gives, for each heating curve, the number of a member that follows it."""

    analysis: solver.Analysis
    alike: list[int]


@dataclass(frozen=True)
class Outcome:
    """`response` is None if the load alone is too much; `cold` then says where and how."""

    frame: solver.Frame
    response: solver.Response | None
    cold: dict[str, Any] = field(default_factory=dict)
    snapshots: dict[float, solver.Snapshot] = field(default_factory=dict)

    def snapshot(self, progress: float) -> solver.Snapshot:
        assert self.response
        if progress not in self.snapshots:
            with _worded():
                self.snapshots[progress] = self.response.snapshot(progress)
        return self.snapshots[progress]


@contextmanager
def _worded(**place: str) -> Iterator[None]:
    try:
        yield
    except solver.NoConvergence as error:
        text = say(
            "The frame analysis did not converge at {temperature} °C and a load factor of {load_factor}. This is not a "
            "collapse, and there is no result. Try more frame.elements, or a small frame.bow.",
            "Phân tích khung không hội tụ tại {temperature} °C và hệ số tải trọng {load_factor}. Đây "
            "không phải sụp đổ, "
            "và không có kết quả. Hãy tăng frame.elements hoặc thêm frame.bow nhỏ.",
            **error.place,
        )
        raise ConvergenceError(text, "frame") from None
    except solver.FrameError as error:
        wording = _ERRORS.get(
            error.code, ("The frame cannot be analysed: {why}.", "Không phân tích được khung: {why}.")
        )
        raise InputError(say(*wording, why=error, **place, **error.place), "frame") from None


def _position(name: str, names: list[str], table: str) -> int:
    if names.count(name) != 1:
        text = say(
            "{name} must stand once in frame.{table}, and stands {count} times.",
            "{name} phải xuất hiện đúng một lần trong frame.{table}, hiện có {count} lần.",
            name=quoted(name),
            table=table,
            count=names.count(name),
        )
        raise InputError(join([text, nearest(name, set(names) - {name})]), f"frame.{table}")
    return names.index(name)


def _fibres(profile: Row, count: float) -> solver.Fibres:
    sizes = profile | {key: profile[key] or profile["t"] for key in ("t_w", "t_f")}
    needed = ("D", "t") if profile["shape"] == "tube" else ("h", "b", "t_w", "t_f")
    if lacking := [key for key in needed if sizes[key] is None]:
        text = say(
            "The profile {name} needs {keys}.",
            "Tiết diện {name} cần có {keys}.",
            name=quoted(profile["name"]),
            keys=", ".join(lacking),
        )
        raise InputError(text, "frame.profiles")
    with _worded(profile=quoted(profile["name"])):
        if profile["shape"] == "tube":
            return solver.tube_section(sizes["D"], sizes["t"], int(count))
        cutter = solver.i_section if profile["shape"] == "I" else solver.box_section
        return cutter(sizes["h"], sizes["b"], sizes["t_w"], sizes["t_f"], profile["r"] or 0.0, int(count))


@node
def cut(profiles: list[Row], name: str, fibres: float) -> list[Row]:
    found = _fibres(profiles[_position(name, [profile["name"] for profile in profiles], "profiles")], fibres)
    return [{"y": y, "z": z, "A": area} for y, z, area in zip(found.y, found.z, found.area, strict=True)]


def _nodes(nodes: list[Row], loads: list[Row]) -> list[solver.Node]:
    names, totals = [row["name"] for row in nodes], np.zeros((len(nodes), 6))
    for load in loads:
        totals[_position(load["node"], names, "nodes")] += [
            load[f"{kind}_{axis}"] or 0.0 for kind in "FM" for axis in "xyz"
        ]
    return [
        solver.Node(row["name"], (row["x"], row["y"] or 0.0, row["z"]), tuple(row["fixed"] or ()), tuple(total))
        for row, total in zip(nodes, totals.tolist(), strict=True)
    ]


@node
def analysis(
    *,
    nodes: list[Row],
    members: list[Row],
    loads: list[Row],
    profiles: list[Row],
    plane: bool,
    elements: float,
    points: float,
    fibres: float,
    strengths: list[float],
    torsion: list[float],
    sway: list[float],
    bow: float,
    residual: float,
    deflection_limit: float,
    modulus: float,
    yield_strain: float,
    limiting_strain: float,
    **laws: Law,
) -> Model:
    if len(members) * elements * points * fibres > MOST_FIBRE_POINTS:
        text = say(
            "The frame has more than the limit of {most} fibres in all. Use fewer frame.elements or frame.fibres.",
            "Khung có tổng số thớ vượt giới hạn {most}. Hãy giảm frame.elements hoặc frame.fibres.",
            most=MOST_FIBRE_POINTS,
        )
        raise InputError(text, "frame.members")

    @cache
    def steel(f_y: float) -> solver.Steel:
        return solver.sample_steel(
            lambda strain, theta: laws["stress"](strain, theta, f_y),
            lambda theta: modulus * laws["k_E"](theta),
            lambda theta: f_y * laws["k_p"](theta),
            lambda theta: -laws["mechanical"](0.0, theta),
            yield_strain=yield_strain,
            limiting_strain=limiting_strain,
            hottest=HOTTEST,
        )

    names = [profile["name"] for profile in profiles]
    sections = [
        solver.Section(_fibres(profile, fibres), steel(f_y), stiffness, residual * f_y)
        for profile, f_y, stiffness in zip(profiles, strengths, torsion, strict=True)
    ]
    curves: dict[Any, tuple[int, int]] = {}
    bars = []
    for number, row in enumerate(members, 1):
        like = tuple(row[key] for key in ("profile", "heating", "sides", "d_p"))
        bars.append(
            solver.Member(
                row["name"] or f"{row['start']}-{row['end']}",
                row["start"],
                row["end"],
                sections[_position(row["profile"], names, "profiles")],
                curves.setdefault(like, (len(curves), number))[0] if row["heated"] else None,
                _AXES.get(row["web"]),
                tuple(row["start_releases"] or ()),
                tuple(row["end_releases"] or ()),
                (row["w_x"] or 0.0, row["w_y"] or 0.0, row["w_z"] or 0.0),
                bow,
                bool(row["restrained"]),
            )
        )
    stability = solver.StabilityFunctions(laws["near"](solver.AXIAL_RATIOS), laws["far"](solver.AXIAL_RATIOS))
    frame = solver.Frame(
        _nodes(nodes, loads), bars, stability, plane, int(elements), int(points), (sway[0], sway[1]), deflection_limit
    )
    with _worded():
        return Model(solver.Analysis(frame), [number for _, number in curves.values()])


@node
def response(analysis: Model, temperature: Law | None, until: float | None) -> Outcome:
    frame = analysis.analysis.frame
    if not analysis.alike:
        raise InputError(
            say(
                "No member is heated. Set heated = true for one.",
                "Không có thanh nào chịu lửa. Hãy đặt heated = true cho một thanh.",
            ),
            "frame.members",
        )
    if temperature and until:
        times = np.linspace(0.0, until, int(until / _CURVE_STEP) + 2)
        curves = np.array([temperature(times, float(number)) for number in analysis.alike])
    else:
        times = np.array([20.0, HOTTEST])
        curves = np.tile(times, (len(analysis.alike), 1))
    with _worded():
        try:
            return Outcome(frame, analysis.analysis.heat(solver.Heating(times, np.clip(curves, 20.0, HOTTEST))))
        except solver.FrameError as error:
            if error.code != "fails_cold":
                raise
            return Outcome(frame, None, dict(error.place))


@node
def load_factor(analysis: Model) -> float:
    with _worded():
        failure = analysis.analysis.collapse()
    return failure.progress if failure else np.inf


def _cold(outcome: Outcome) -> Words:
    return say(
        "The frame fails under its load alone, in member {member}, at {load_factor} times that load.",
        "Khung bị phá hoại chỉ do tải trọng, tại thanh {member}, ở {load_factor} lần tải trọng đó.",
        **outcome.cold,
    )


@node
def failure_temperature(response: Outcome) -> float | Bounded:
    found = response.response
    if found is None:
        return Bounded(20.0, "fails_cold", _cold(response))
    return found.hottest(found.end) if found.failure else Bounded(float(found.heating.temperatures.max()), "more_than")


@node
def failure_time(response: Outcome) -> float | Bounded:
    found = response.response
    if found is None:
        return Bounded(0.0, "fails_cold", _cold(response))
    return found.heating.time_at(found.end) if found.failure else Bounded(float(found.heating.times[-1]), "more_than")


@node
def failure_kind(response: Outcome) -> str:
    found = response.response
    return str(response.cold["kind"]) if found is None else found.failure.kind if found.failure else "none"


@node
def critical_member(response: Outcome) -> str:
    found = response.response
    if found is None:
        return str(response.cold["member"])
    return response.frame.members[found.failure.member].name if found.failure else "—"


def _at(outcome: Outcome, theta: float) -> solver.Snapshot:
    found = outcome.response
    if found is None:
        raise ScopeError(_cold(outcome), "frame")
    progress = found.heating.progress_at_temperature(theta)
    if progress is None or progress > found.end:
        text = say(
            "The frame does not stand at {theta} °C: the analysis ends at {end} °C. Ask for a lower temperature.",
            "Khung không còn đứng vững ở {theta} °C: phân tích kết thúc tại {end} °C. Hãy chọn nhiệt độ thấp hơn.",
            theta=theta,
            end=round(found.hottest(found.end) if found.failure else float(found.heating.temperatures.max()), 1),
        )
        raise ScopeError(text, "frame")
    return outcome.snapshot(progress)


@node
def displacement(response: Outcome, name: str, theta: float, freedom: str) -> float:
    position = _position(name, [each.name for each in response.frame.nodes], "nodes")
    return float(_at(response, theta).displacements[position, solver.FREEDOMS.index(freedom)])


@node
def force(response: Outcome, name: str, theta: float, kind: str) -> float:
    """The value of greatest size along the member, with its sign."""
    position = _position(name, [each.name for each in response.frame.members], "members")
    along = _at(response, theta).forces[position, :, solver.FORCES.index(kind)]
    return float(along[np.abs(along).argmax()])
