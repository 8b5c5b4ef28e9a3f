"""The figures of a frame in fire."""

from __future__ import annotations

import numpy as np

from ..drawing import Mark, Style
from ..problems import Words, say
from . import node
from .frame import Outcome

# A space frame is drawn with y running back at an angle.
_OBLIQUE = np.array([[1.0, 0.0], [0.45, 0.3], [0.0, 1.0]])
_SHOWN_SHARE = 0.08


@node
def history(response: Outcome) -> list[Mark]:
    """Each direction, at the node that moves most in it."""
    found = response.response
    if found is None:
        return []
    stood = np.array(found.heated.progress) <= found.end
    moves, marks = found.displacements()[stood], []
    hottest = [found.hottest(progress) for progress in np.array(found.heated.progress)[stood]]
    for axis, name in enumerate("xyz"):
        most = int(np.abs(moves[-1, :, axis]).argmax())
        if np.abs(moves[:, most, axis]).max() > 1e-7:
            label = say("u_{axis} of {node}", "u_{axis} của {node}", axis=name, node=response.frame.nodes[most].name)
            marks.append(Mark("curve", moves[:, most, axis], hottest, None, label))
    return marks


@node
def shape(response: Outcome) -> list[Mark]:
    found = response.response
    if found is None:
        return []
    state = response.snapshot(found.end)
    size = np.ptp(state.positions.reshape(-1, 3), axis=0).max()
    scale = max(float(f"{_SHOWN_SHARE * size / max(np.abs(state.movements).max(), 1e-12):.1g}"), 1.0)
    times = say("displacements × {n}", "chuyển vị × {n}", n=scale)
    marks = [Mark("line", line[:, 0], line[:, 1], "wall") for line in state.positions @ _OBLIQUE]
    for member, line in zip(response.frame.members, state.positions + scale * state.movements, strict=True):
        x, y = (line @ _OBLIQUE).T
        cold = member.heating is None
        label = Words("Cold", "Không chịu lửa") if cold else say("Heated, {times}", "Chịu lửa, {times}", times=times)
        marks.append(Mark("line", x, y, "member" if cold else "fire", label))
    return marks


@node
def plasticity(response: Outcome) -> list[Mark]:
    found = response.response
    if found is None or found.failure is None:
        return []
    failure, frame = found.failure, response.frame
    fibres = frame.members[failure.member].section.fibres
    station = failure.element % frame.elements * frame.points + failure.point
    plastic = response.snapshot(found.end).plastic[failure.member, station]
    kinds: dict[int, tuple[Style, Words]] = {
        0: ("wall", Words("Elastic", "Đàn hồi")),
        1: ("member", Words("Yielded in tension", "Chảy dẻo do kéo")),
        -1: ("fire", Words("Yielded in compression", "Chảy dẻo do nén")),
    }
    signs = np.sign(np.round(plastic[: len(fibres.y)], 7)).astype(int)
    return [
        Mark("polygon", outline[:, 0], outline[:, 1], *kinds[sign])
        for outline, sign in zip(fibres.outlines, signs, strict=True)
    ]  # type: ignore[arg-type]
