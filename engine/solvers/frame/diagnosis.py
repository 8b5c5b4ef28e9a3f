"""Names a failure and finds its place."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .equilibrium import Found, Outcome
from .errors import FrameError
from .limits import Limits
from .model import FREEDOMS, Array
from .structure import Structure

Kind = Literal["instability", "mechanism", "deflection"]

# A frame with less than this share of its elastic stiffness left, the way it is moving, is a mechanism.
MECHANISM = 0.005
# Scaled to a unit diagonal, a stiffness matrix has an eigenvalue below this only by round-off.
SINGULAR = 1e-13


@dataclass(frozen=True)
class Failure:
    """`progress` is the last at which the frame stood. `element` and `point` give the critical section."""

    kind: Kind
    progress: float
    member: int
    element: int
    point: int


@dataclass(frozen=True)
class Bifurcation:
    """A loss of stability of the unbuckled shape. `leverage`: by element, how far the mode draws it in."""

    failure: Failure
    leverage: Array
    thrust: float

    def relieved(self, structure: Structure) -> bool:
        """Whether the buckled members have since shed compression, so that something else carries the load."""
        return _thrust(structure, self.leverage) < 0.95 * self.thrust


def require_stable(structure: Structure) -> None:
    """Raise FrameError, with the node that moves most, if the unloaded frame is free to move."""
    mesh, band = structure.mesh, structure.band
    structure.residual(np.zeros(structure.size))
    structure.assemble()
    if not len(band):
        return
    diagonal = np.zeros(structure.size)
    diagonal[structure.free] = np.where(band[:, 0] > 0, band[:, 0], band[:, 0].max() or 1.0)
    band[:, 0] += SINGULAR * diagonal[structure.free]
    while not structure.decompose():  # round-off went the wrong way
        diagonal *= 10
        structure.assemble()
        band[:, 0] += SINGULAR * diagonal[structure.free]
    mode = np.random.default_rng(0).standard_normal(structure.size) / np.sqrt(diagonal + (diagonal == 0))
    for _ in range(4):
        mode = structure.solve(diagonal * mode / np.sqrt(mode @ (diagonal * mode)))
    if mode @ (diagonal * mode) < (2 * SINGULAR) ** -2:
        return
    moves = np.abs(mode[: structure.nodal].reshape(-1, 6))
    moves[:, 3:] *= 1e-3 * mesh.elements.length.mean()  # name a rotation only if nothing translates
    named = moves[: len(mesh.frame.nodes)]
    if named.max() < 1e-6 * moves.max():
        inner = np.argwhere(mesh.ends == moves.max(axis=1).argmax())[0, 0]
        raise FrameError("unstable_member", member=mesh.frame.members[mesh.member[inner]].name)
    node, freedom = np.unravel_index(named.argmax(), named.shape)
    raise FrameError("unstable", node=mesh.frame.nodes[node].name, freedom=FREEDOMS[freedom])


def describe_bifurcation(structure: Structure, state: Array, mode: Array, progress: float) -> Bifurcation:
    """Leaves the structure's last residual at a disturbed state."""
    mesh, n = structure.mesh, structure.mesh.frame.points
    structure.residual(state)
    before, modes, chord = (
        structure.mechanical_strains(),
        structure.work.modes.copy(),
        structure.work.chord.copy(),
    )
    thrusts = structure.work.forces[..., 0] @ mesh.basis.weights
    structure.residual(state + 1e-6 * mode)
    bends = (structure.work.modes - modes)[:, n : 3 * n].reshape(-1, 2, n)
    tilts = (structure.work.chord - chord)[:, 1:] / mesh.elements.length[:, None]
    leverage = mesh.elements.length * (((bends @ mesh.basis.bowing) * bends).sum(axis=(1, 2)) + (tilts**2).sum(axis=1))
    driving = -thrusts * leverage
    member = int(np.bincount(mesh.member, driving).argmax())
    failure = _at(
        "instability",
        progress,
        structure,
        _effort(structure, structure.mechanical_strains() - before),
        member,
    )
    return Bifurcation(failure, leverage, float(driving.sum()) / structure.load_factor)


def describe_collapse(
    structure: Structure, limits: Limits, outcome: Outcome, progress: float, stood: tuple[Array, Array]
) -> Failure:
    """Name the failure that `outcome` ended in, from the strains and tangents with which the frame `stood`."""
    strains, tangents = stood
    change = structure.mechanical_strains() - strains
    effort = _effort(structure, change)
    resisted = np.einsum("epi,epij,epj->ep", change, tangents, change) * _lengths(structure)
    deflection, strain = limits.deflection(outcome.state), limits.strain()
    spent = resisted.sum() < MECHANISM * effort.sum()
    if outcome.buckling and not spent:
        return _at("instability", progress, structure, effort)
    if spent or outcome.found is Found.RUNAWAY or strain.max() > deflection.max():
        return _at("mechanism", progress, structure, effort)
    member = int(structure.mesh.member[deflection.argmax()])
    return _at("deflection", progress, structure, structure.peak_strains(), member)


def _thrust(structure: Structure, leverage: Array) -> float:
    return float(-(structure.work.forces[..., 0] @ structure.mesh.basis.weights) @ leverage) / structure.load_factor


def _lengths(structure: Structure) -> Array:
    return np.outer(structure.mesh.elements.length, structure.mesh.basis.weights)


def _effort(structure: Structure, change: Array) -> Array:
    """(element, point): the energy that a change of strains would take if the steel stayed elastic."""
    return (change**2 * structure.work.elastic[:, None, :3]).sum(axis=2) * _lengths(structure)


def _at(kind: Kind, progress: float, structure: Structure, score: Array, member: int | None = None) -> Failure:
    """The failure placed in the member with the highest `score`, at its most strained section."""
    owner = structure.mesh.member
    if member is None:
        member = int(np.bincount(owner, score.sum(axis=1)).argmax())
    density = score if kind == "deflection" else score / _lengths(structure)
    element, point = np.unravel_index(np.where(owner[:, None] == member, density, -1.0).argmax(), score.shape)
    return Failure(kind, progress, member, int(element), int(point))
