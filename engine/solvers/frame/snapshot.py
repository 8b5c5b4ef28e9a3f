"""The displacements, forces and yielding of a frame at one moment."""

from dataclasses import dataclass

import numpy as np

from .limits import member_shapes
from .model import AMBIENT, Array
from .structure import Structure

FORCES = ("N", "V_y", "V_z", "T", "M_y", "M_z")


@dataclass(frozen=True)
class Snapshot:
    """Stations are the integration points of a member's elements, from its start to its end.

    Forces follow `FORCES`, in local axes: N is tension, M_y stretches the side of negative z (sagging, in a
    beam), M_z the side of negative y, and V_z and V_y are the slopes of M_y and M_z.
    """

    temperatures: Array  # (member,)
    displacements: Array  # (node, 6)
    positions: Array  # (member, station, 3), before loading
    movements: Array  # (member, station, 3)
    forces: Array  # (member, station, 6)
    strains: Array  # (member, station, 3): axial strain and curvatures, thermal expansion included
    plastic: Array  # (member, station, fibre): plastic strain, tension positive


def take_snapshot(structure: Structure, state: Array, temperatures: Array) -> Snapshot:
    """The structure must have committed `state`."""
    mesh, work = structure.mesh, structure.work
    frame, n = mesh.frame, mesh.frame.points
    structure.residual(state)
    length = mesh.elements.length[:, None]
    # The stability functions correct the end moments; the correction runs linearly between them.
    ends = work.mode_forces[:, n : 3 * n].reshape(-1, 2, n)[..., :2] * [-1, 1]
    between = np.stack([1 - mesh.basis.places, mesh.basis.places])
    moments = work.resultants[..., 1:3].transpose(0, 2, 1)
    moments = moments + (ends - moments[..., [0, -1]]) @ between
    spread = structure.load_factor * 12 * mesh.elements.loads[:, [n, 2 * n], None] / length[..., None]
    shears = np.diff(ends) / length[..., None] + spread * (mesh.basis.places - 0.5)
    torque = np.broadcast_to((work.mode_forces[:, [3 * n + 1]] - work.mode_forces[:, [3 * n]]) / 2, (len(length), n))
    forces = np.stack([work.forces[..., 0], shears[:, 1], shears[:, 0], torque, moments[:, 0], moments[:, 1]], -1)
    with_cold = np.append(temperatures, AMBIENT)

    def by_member(values: Array) -> Array:
        return values.reshape(len(frame.members), -1, values.shape[-1]).copy()

    positions, movements = member_shapes(structure, state)
    return Snapshot(
        temperatures=with_cold[[-1 if bar.heating is None else bar.heating for bar in frame.members]],
        displacements=state[: 6 * len(frame.nodes)].reshape(-1, 6).copy(),
        positions=by_member(positions),
        movements=by_member(movements),
        forces=by_member(forces),
        strains=by_member(work.strains),
        plastic=by_member(structure.plastic[:, :, 0]),
    )
