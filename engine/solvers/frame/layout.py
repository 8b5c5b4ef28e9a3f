"""Checks a frame's geometry, orients its members and finds its spans."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from .basis import FEWEST_POINTS
from .errors import FrameError
from .model import FREEDOMS, OUT_OF_PLANE, RELEASES, Array, Frame, Indices, Member

# Points nearer than this share of the frame's size are one point.
COINCIDENT = 1e-6
# Members within about half a degree are in line, which allows for rounded coordinates.
IN_LINE = 0.01


@dataclass(frozen=True)
class Layout:
    """The perfect frame. A span is a straight run of members between supports, corners or columns."""

    positions: Array
    ends: Indices  # (member, 2)
    axes: Array  # (member, 3, 3): local x, y, z as rows
    span_ends: Indices  # (member, 2): the nodes at the ends of the member's span


def lay_out(frame: Frame) -> Layout:
    """Raises FrameError for the first fault in the frame's description."""
    _check_names(frame)
    index = {node.name: i for i, node in enumerate(frame.nodes)}
    positions = np.array([node.position for node in frame.nodes], dtype=float)
    ends = np.array([(index[member.start], index[member.end]) for member in frame.members], dtype=np.int64)
    chords = positions[ends[:, 1]] - positions[ends[:, 0]]
    lengths = np.linalg.norm(chords, axis=1)
    tolerance = COINCIDENT * np.ptp(positions, axis=0).max()
    for member, length in zip(frame.members, lengths, strict=True):
        if length <= tolerance:
            raise FrameError("zero_length", member=member.name, start=member.start, end=member.end)
    if frame.plane:
        _check_plane(frame, tolerance)
    directions = chords / lengths[:, None]
    webs = np.array([_web(m, along, frame.plane) for m, along in zip(frame.members, directions, strict=True)])
    axes = oriented(directions, webs)
    return Layout(positions, ends, axes, _span_ends(frame, ends, directions))


def oriented(directions: Array, webs: Array) -> Array:
    """Right-handed axes with x along `directions` and z as near `webs` as it can be."""
    y = np.cross(webs, directions)
    y /= np.linalg.norm(y, axis=1, keepdims=True)
    return np.stack([directions, y, np.cross(directions, y)], axis=1)


def _check_names(frame: Frame) -> None:
    if not frame.members:
        raise FrameError("no_members")
    if frame.elements < 1 or frame.points < FEWEST_POINTS:
        raise FrameError("too_coarse", elements=frame.elements, points=frame.points)
    names = Counter(node.name for node in frame.nodes)
    for member in frame.members:
        for name in (member.start, member.end):
            if name not in names:
                raise FrameError("unknown_node", member=member.name, node=name)
        for release in sorted({*member.start_releases, *member.end_releases} - set(RELEASES)):
            raise FrameError("unknown_release", member=member.name, release=release)
    joined = {name for member in frame.members for name in (member.start, member.end)}
    for node in frame.nodes:
        if names[node.name] > 1:
            raise FrameError("repeated_node", node=node.name)
        if node.name not in joined:
            raise FrameError("loose_node", node=node.name)
        for freedom in sorted(set(node.fixed) - set(FREEDOMS)):
            raise FrameError("unknown_freedom", node=node.name, freedom=freedom)


def _check_plane(frame: Frame, tolerance: float) -> None:
    for node in frame.nodes:
        if abs(node.position[1] - frame.nodes[0].position[1]) > tolerance:
            raise FrameError("node_out_of_plane", node=node.name)
        if any(node.load[FREEDOMS.index(freedom)] for freedom in OUT_OF_PLANE):
            raise FrameError("load_out_of_plane", where=node.name)
    for member in frame.members:
        if member.load[1]:
            raise FrameError("load_out_of_plane", where=member.name)
    if frame.sway[1]:
        raise FrameError("sway_out_of_plane")


def _web(member: Member, along: Array, plane: bool) -> Array:
    upright = np.hypot(along[0], along[1]) < IN_LINE
    web = np.array(member.web or ((1.0, 0.0, 0.0) if upright else (0.0, 0.0, 1.0)), dtype=float)
    square = web - (web @ along) * along
    size = np.sqrt(square @ square)
    if size <= IN_LINE / 2 * np.sqrt(web @ web):
        raise FrameError("web_along_member", member=member.name)
    if plane and COINCIDENT < abs(square[1]) / size < 1 - COINCIDENT:
        raise FrameError("web_oblique", member=member.name)
    return square


def _span_ends(frame: Frame, ends: Indices, directions: Array) -> Indices:
    """Join two members where they run straight through a node that nothing else holds."""
    meeting = defaultdict(list)
    for member, pair in enumerate(ends.tolist()):
        for node in pair:
            meeting[node].append(member)

    def runs_through(node: int) -> bool:
        if len(meeting[node]) != 2:
            return False
        first, second = meeting[node]
        away = [directions[m] * (1 if ends[m, 0] == node else -1) for m in (first, second)]
        held = set(frame.nodes[node].fixed) - set(OUT_OF_PLANE if frame.plane else ())
        propped = any(FREEDOMS[i] in held and abs(away[0][i]) < 1 - IN_LINE for i in range(3))
        return not propped and bool(np.linalg.norm(away[0] + away[1]) < IN_LINE)

    through = {node for node in meeting if runs_through(node)}
    spans = ends.copy()
    for member, side in np.ndindex(*ends.shape):
        current, node = member, ends[member, side]
        for _ in range(len(ends)):
            if node not in through:
                break
            current = sum(meeting[node]) - current
            node = ends[current].sum() - node
        spans[member, side] = node
    return spans
