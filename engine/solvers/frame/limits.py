"""How far a frame may move before it counts as failed: the spans' deflections and the steel's strain."""

import numpy as np

from .model import Array
from .structure import Structure


def member_shapes(structure: Structure, state: Array) -> tuple[Array, Array]:
    """Initial positions and displacements of every section, as (element, point, 3), for the last residual."""
    mesh, n = structure.mesh, structure.mesh.frame.points
    between = np.column_stack([1 - mesh.basis.places, mesh.basis.places])
    moved = state[: structure.nodal].reshape(-1, 6)[mesh.ends, :3]
    bent = mesh.basis.deflection @ structure.work.modes[:, n : 3 * n].reshape(-1, 2, n).transpose(0, 2, 1)
    across = bent @ mesh.elements.axes[:, :0:-1] * mesh.elements.length[:, None, None]
    return between @ mesh.positions[mesh.ends], between @ moved + across


class Limits:
    """Measures the last state of a structure against its limits; 1 means that a limit is reached."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        mesh, layout = structure.mesh, structure.mesh.layout
        self._ends = layout.span_ends[mesh.member]
        origin, finish = layout.positions[self._ends.T]
        span = np.linalg.norm(finish - origin, axis=1)
        direction = (finish - origin) / span[:, None]
        places = member_shapes(structure, np.zeros(structure.size))[0] - mesh.positions[self._ends[:, :1]]
        along = np.einsum("epj,ej->ep", places, direction) / span[:, None]
        self._between = np.stack([1 - along, along], axis=-1)
        allowed = span * mesh.frame.deflection_limit
        self._across = layout.axes[mesh.member, 1:].transpose(0, 2, 1) / allowed[:, None, None]
        # A hinge crowds its strain into one point, however short that point's share of the element is.
        # Spread over at least the section's depth, the strain no longer depends on the mesh.
        depth = 2 * mesh.sections.reach[mesh.sections.kind, 1:].max(axis=1)
        gauge = np.minimum(np.outer(mesh.elements.length / depth, mesh.basis.weights), 1.0)
        limiting = np.array([bar.section.steel.limiting_strain for bar in mesh.frame.members])
        self._per_strain = gauge / limiting[mesh.member, None]

    def sag(self, state: Array) -> Array:
        """(element, point, 3): the displacement of each section from the chord of its span."""
        return member_shapes(self.structure, state)[1] - self._between @ self._span_moves(state)

    def deflection(self, state: Array) -> Array:
        """(element,): its deflection from the span's chord, or the span's drift, over what is allowed."""
        ends, sag = self._span_moves(state), self.sag(state) @ self._across
        drift = (ends[:, 1:] - ends[:, :1]) @ self._across / 2
        return np.sqrt(np.maximum((sag**2).sum(axis=2), (drift**2).sum(axis=2)).max(axis=1))

    def strain(self) -> Array:
        """(element,): its largest strain over the one at which the steel's strength starts to fall."""
        return (self.structure.peak_strains() * self._per_strain).max(axis=1)

    def used(self, state: Array) -> float:
        return float(max(self.deflection(state).max(), self.strain().max()))

    def _span_moves(self, state: Array) -> Array:
        return state[: self.structure.nodal].reshape(-1, 6)[self._ends, :3]
