"""A meshed frame in one state of load, temperature and plastic strain: its residual and its tangent."""

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs

from . import condensation, elements, fibres
from .basis import stability_corrections
from .material import INTERVALS, steel_at
from .mesh import Mesh
from .model import AMBIENT, Array, Indices


class Structure:
    """Call `expose`, then `residual`, `factor` and `solve` as Newton's method needs, then `commit`.

    `reversible` steel keeps no plastic strain: it unloads back down the curve by which it was loaded.
    """

    def __init__(self, mesh: Mesh, reversible: bool = False) -> None:
        self.mesh, self.reversible = mesh, reversible
        self.unloaded = False  # whether a fibre has unloaded from yield in any committed state
        frame = mesh.frame
        count, size = mesh.elements.order.shape
        self.nodal = mesh.nodal_loads.size
        self.size = self.nodal + count * size
        self.work = _workspace(count, frame.points, size)
        self.corrections = stability_corrections(mesh.basis, frame.stability)
        self.plastic = np.zeros((count, frame.points, 2, mesh.sections.fibres.shape[2]))
        self.yielded = np.zeros((count, frame.points), dtype=np.int64)

        # Members of one steel and one heating curve share a law. Curve -1 is the cold one.
        keys = [(bar.section.steel, -1 if bar.heating is None else bar.heating) for bar in frame.members]
        groups = {key: i for i, key in enumerate(dict.fromkeys(keys))}
        self.group = np.array([groups[key] for key in keys], dtype=np.int64)[mesh.member]
        self._laws = {
            steel: np.array([(i, key[1]) for key, i in groups.items() if key[0] is steel]).T for steel, _ in groups
        }
        self.constants, self._curves = np.empty((len(groups), 4)), np.empty((len(groups), INTERVALS, 4))
        torsion = np.array([bar.section.torsional_stiffness / bar.section.steel.modulus[0] for bar in frame.members])
        self._shape = np.column_stack([mesh.sections.properties[mesh.sections.kind], torsion[mesh.member]])

        self._held = np.flatnonzero(mesh.equation < 0)
        self.free = np.argsort(mesh.equation)[len(self._held) :]
        self.band = np.zeros((len(self.free), mesh.bandwidth + 1))
        self.loads = np.zeros(self.size)
        self.loads[self.free] = mesh.nodal_loads.ravel()[self.free]
        self.load_factor = self.energy = self.axial_rigidity = 0.0
        self.curves = max(curve for _, curve in groups) + 1
        self.expose(0.0, np.full(self.curves, AMBIENT))
        self._pins, self._spring = self._pin_springs()

    def _pin_springs(self) -> tuple[Indices, Array]:
        mesh = self.mesh
        springs = np.zeros(mesh.nodal_loads.shape)
        rigidity = self.work.elastic[:, 1:3].min(axis=1) / (mesh.elements.length * mesh.frame.elements)
        np.maximum.at(springs[:, 3:], mesh.ends, rigidity[:, None, None])
        springs[: len(mesh.pin_springs)] *= mesh.pin_springs[:, None]
        springs[len(mesh.pin_springs) :] = 0.0
        pins = np.flatnonzero((springs.ravel() > 0) & (mesh.equation >= 0))
        return pins, springs.ravel()[pins]

    def expose(self, load_factor: float, temperatures: Array) -> None:
        """Set the load factor, and the temperature of each heating curve."""
        self.load_factor = float(load_factor)
        with_cold = np.append(temperatures, AMBIENT)
        for steel, (groups, curves) in self._laws.items():
            self.constants[groups], self._curves[groups] = steel_at(steel, with_cold[curves])
        np.multiply(self._shape, self.constants[self.group, :1], out=self.work.elastic)
        self.axial_rigidity = float(self.work.elastic[:, 0] @ self.mesh.elements.length)

    def residual(self, state: Array) -> Array:
        """The out-of-balance forces. Until the next call, `work` describes this state."""
        self._respond(state, commit=False)
        mesh = self.mesh
        residual = self.load_factor * self.loads
        self.energy = elements.resist(
            mesh.elements, mesh.basis, self.corrections, self.load_factor, self.work, residual
        )
        residual[self._held] = 0.0
        if len(self._pins):
            residual[self._pins] -= self._spring * state[self._pins]
        return residual

    def assemble(self, damping: float = 0.0) -> bool:
        """Fill `band` with the tangent at the last residual. False if an element is unstable within."""
        mesh = self.mesh
        condensation.stiffen(mesh.elements, mesh.basis, damping, self.work)
        self.band.fill(0.0)
        if len(self._pins):
            self.band[mesh.equation[self._pins], 0] = self._spring
        return condensation.assemble(mesh.elements, self.work, mesh.equation, self.band)

    def decompose(self) -> bool:
        """Factor `band` in place. False if it is not positive definite."""
        return not len(self.free) or dpbtrf(self.band.T, lower=1, overwrite_ab=1)[1] == 0

    def factor(self, damping: float = 0.0) -> bool:
        """Whether the last state is stable, given `damping` times the elastic stiffness on top."""
        return self.assemble(damping) and self.decompose()

    def solve(self, forces: Array) -> Array:
        """The change of the unknowns that `forces` cause, by the last factorisation."""
        vector = forces.copy()
        condensation.pass_to_nodes(self.mesh.elements, self.work, vector)
        if len(self.free):
            vector[self.free] = dpbtrs(self.band.T, vector[self.free], lower=1)[0]
        vector[self._held] = 0.0
        condensation.recover_modes(self.mesh.elements, self.work, vector)
        return vector

    def commit(self, state: Array) -> None:
        """Keep the plastic strains of `state`."""
        self.unloaded |= self._respond(state, commit=not self.reversible)
        # Sections in series add their flexibilities, so one hinge softens the whole element.
        flexibility = self.mesh.basis.weights @ (1 / self.work.tangents.diagonal(axis1=2, axis2=3)[..., 1:])
        np.divide(1.0, flexibility * self.work.elastic[:, 1:3], out=self.work.softening)

    def move(self, change: Array) -> float:
        """The largest rotation or strain in a change of the unknowns."""
        return elements.largest_move(self.mesh.elements, change)

    def mechanical_strains(self) -> Array:
        """(element, point, 3): the last state's section strains without the thermal expansion."""
        strains = self.work.strains.copy()
        strains[..., 0] -= self.constants[self.group, 3:]
        return strains

    def peak_strains(self) -> Array:
        """(element, point): the mechanical strain of the outermost fibre."""
        sections, strains = self.mesh.sections, np.abs(self.mechanical_strains())
        return strains[..., 0] + (strains[..., 1:] * sections.reach[sections.kind, None, 1:]).sum(axis=2)

    def _respond(self, state: Array, commit: bool) -> bool:
        mesh, work = self.mesh, self.work
        elements.deform(mesh.elements, mesh.basis, state, work)
        elements.strain_sections(mesh.elements, mesh.basis, work)
        return fibres.respond(
            mesh.sections, self.group, self.constants, self._curves, work.strains,
            self.plastic, self.yielded, commit, work.forces, work.tangents,
        )  # fmt: skip


def _workspace(count: int, points: int, size: int) -> elements.Work:
    return elements.Work(
        modes=np.zeros((count, size)),
        chord=np.zeros((count, 3)),
        links=np.zeros((count, size, 12)),
        bowing=np.zeros((count, size)),
        twists=np.zeros((count, points, 2)),
        strains=np.zeros((count, points, 3)),
        forces=np.zeros((count, points, 3)),
        tangents=np.zeros((count, points, 3, 3)),
        resultants=np.zeros((count, points, 4)),
        elastic=np.zeros((count, 4)),
        softening=np.ones((count, 2)),
        springs=np.zeros((count, 2, 2)),
        mode_forces=np.zeros((count, size)),
        stiffness=np.zeros((count, size, size)),
    )
