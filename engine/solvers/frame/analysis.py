"""The two analyses of a frame: loading it to collapse when cold, and heating it under its load."""

from dataclasses import dataclass

import numpy as np

from .diagnosis import Failure, require_stable
from .equilibrium import Found, descend, newton
from .errors import FrameError, NoConvergence
from .layout import lay_out
from .limits import Limits
from .mesh import Mesh, build_mesh
from .model import AMBIENT, Array, Frame
from .path import Path, Tracer
from .programmes import Heating, Loading
from .snapshot import Snapshot, take_snapshot
from .structure import Structure


@dataclass(frozen=True)
class Response:
    """A frame's history in a fire, indexed by the heating programme's progress.

    `heated` keeps plastic strain and unloads elastically. `reversible` is the failure, if it comes sooner,
    of steel that unloads along its loading curve instead.
    """

    mesh: Mesh
    heating: Heating
    loaded: Path
    heated: Path
    reversible: Failure | None

    @property
    def failure(self) -> Failure | None:
        return self.reversible or self.heated.failure

    @property
    def end(self) -> float:
        """The last progress at which the frame stood."""
        return self.failure.progress if self.failure else self.heated.progress[-1]

    def hottest(self, progress: float) -> float:
        return float(self.heating.exposure(progress)[1].max())

    def displacements(self) -> Array:
        """(step, node, 6), at each of `heated.progress`."""
        nodes = len(self.mesh.frame.nodes)
        return np.array([state[: 6 * nodes].reshape(nodes, 6) for state in self.heated.states])

    def snapshot(self, progress: float) -> Snapshot:
        """The equilibrium at exactly `progress`, which must not be past `end`.

        Plastic strains are too many to keep for every step, so they are replayed from the stored states.
        """
        if not 0 <= progress <= self.end:
            raise FrameError("beyond_end", progress=progress, end=self.end)
        structure, path = Structure(self.mesh), self.heated
        passed = int(np.searchsorted(path.progress, progress, side="right"))
        for stage, stop in ((self.loaded, None), (path, passed)):
            for at, state in zip(stage.progress[1:stop], stage.states[1:stop], strict=True):
                structure.expose(*stage.programme.exposure(at))
                structure.commit(state)
        state, (_, temperatures) = path.states[passed - 1], self.heating.exposure(progress)
        structure.expose(1.0, temperatures)
        if progress > path.progress[passed - 1]:
            share = np.interp(progress, path.progress[passed - 1 : passed + 1], [0.0, 1.0])
            state = self._settle(structure, state + share * (path.states[passed] - state), progress)
        return take_snapshot(structure, state, temperatures)

    def _settle(self, structure: Structure, guess: Array, progress: float) -> Array:
        outcome = newton(structure, guess)
        if outcome.found is not Found.STABLE:
            outcome = descend(structure, Limits(structure), guess)
        if outcome.found not in (Found.STABLE, Found.UNSTABLE):
            raise NoConvergence("no_convergence", load_factor=1.0, temperature=self.hottest(progress))
        structure.commit(outcome.state)
        return outcome.state


class Analysis:
    """A frame, checked and meshed. Raises FrameError if it is ill described or free to move."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        layout = lay_out(frame)
        self.mesh = build_mesh(frame, layout, np.zeros((len(frame.members), 2)))
        structure = Structure(self.mesh)
        require_stable(structure)
        self._first_yield, signs = _linear_response(structure)
        if any(member.bow for member in frame.members):
            self.mesh = build_mesh(frame, layout, signs)

    def collapse(self) -> Failure | None:
        """The failure under growing load at 20 °C, whose `progress` is the load factor. None if unloaded."""
        if np.isinf(self._first_yield):
            return None
        return self._load(Structure(self.mesh), np.inf)[0].failure

    def heat(self, heating: Heating, trust_unloading: bool = False) -> Response:
        """Load the frame, then heat it until it fails or the programme ends.

        Fibres that unload elastically stiffen a frame near collapse. Unless `trust_unloading`, the frame
        is also followed without that help, and fails with whichever analysis fails first.

        Raises FrameError("fails_cold") if the load alone is too much.
        """
        structure = Structure(self.mesh)
        loaded, limits = self._load(structure, 1.0)
        if failure := loaded.failure:
            member = self.frame.members[failure.member].name
            raise FrameError("fails_cold", kind=failure.kind, member=member, load_factor=failure.progress)
        heated = Tracer(structure, limits, Path(heating, [0.0], loaded.states[-1:])).run(heating.end)
        reversible = None if trust_unloading else self._without_unloading(heated)
        return Response(self.mesh, heating, loaded, heated, reversible)

    def _without_unloading(self, heated: Path) -> Failure | None:
        """The two analyses are one and the same until the first fibre unloads, so start from there."""
        if heated.monotonic >= len(heated.progress) - 1:
            return None
        shared = slice(heated.monotonic + 1)
        path = Path(heated.programme, heated.progress[shared], heated.states[shared])
        structure = Structure(self.mesh, reversible=True)
        limits = Limits(structure)
        structure.expose(*path.programme.exposure(path.progress[-1]))
        structure.commit(path.states[-1])
        return Tracer(structure, limits, path).run(heated.progress[-1]).failure

    def _load(self, structure: Structure, factor: float) -> tuple[Path, Limits]:
        start = np.zeros(structure.size)
        structure.commit(start)
        limits = Limits(structure)
        loading = Loading(min(self._first_yield, 4 * factor), structure.curves)
        return Tracer(structure, limits, Path(loading, [0.0], [start])).run(factor), limits


def _linear_response(structure: Structure) -> tuple[float, Array]:
    """The load factor at which a linear frame would yield or deflect too far, and the way its spans bend."""
    mesh, at_rest = structure.mesh, np.zeros(structure.size)
    structure.factor()
    structure.expose(1.0, np.full(structure.curves, AMBIENT))
    state = structure.solve(structure.residual(at_rest))
    size = structure.move(state)
    if size == 0:
        return np.inf, np.ones((len(mesh.frame.members), 2))
    scale = 1e-9 / size  # small enough for the kinematics to be linear
    limits = Limits(structure)
    structure.residual(scale * state)
    yielding = (structure.peak_strains() / structure.constants[structure.group, 1:2]).max()
    first_yield = scale / max(yielding, limits.deflection(scale * state).max(), 1e-9)
    return first_yield, _bow_signs(structure, limits.sag(scale * state))


def _bow_signs(structure: Structure, sag: Array) -> Array:
    """Bow each span the way that the loads bend it; where they do not, along its first member's axes."""
    layout = structure.mesh.layout
    across = layout.axes[:, [2, 1]]
    _, first, span = np.unique(np.sort(layout.span_ends), axis=0, return_index=True, return_inverse=True)
    bulge = np.zeros((len(first), 3))
    np.add.at(bulge, span.ravel()[structure.mesh.member], sag.sum(axis=1))
    bulge += 1e-6 * max(np.abs(sag).max(), 1e-12) * across[first].sum(axis=1)
    return np.where(np.einsum("mpj,mj->mp", across, bulge[span.ravel()]) < 0, -1.0, 1.0)
