"""Follows a frame through a programme, cutting the step until a failure is bracketed and confirmed."""

from dataclasses import dataclass, field

import numpy as np

from .diagnosis import Bifurcation, Failure, describe_bifurcation, describe_collapse
from .equilibrium import Found, Outcome, buckling_mode, descend, newton
from .errors import NoConvergence
from .limits import Limits
from .model import AMBIENT, Array
from .programmes import Programme
from .structure import Structure

# Rotations by which an unstable equilibrium is nudged into its buckled shape, tried in turn.
NUDGES = (1e-3, 5e-3, 2e-2)
# A snap that lets the loads fall by this share of a member's length is a collapse, wherever it would end.
SNAP = 0.01


@dataclass
class Path:
    """The equilibria passed through. `buckled` lists losses of stability that the frame outlived.

    Up to step `monotonic` no fibre had unloaded from yield.
    """

    programme: Programme
    progress: list[float]
    states: list[Array]
    monotonic: int = 0
    failure: Failure | None = None
    buckled: list[Failure] = field(default_factory=list)

    def predict(self, target: float) -> Array:
        if len(self.states) < 2:
            return self.states[-1]
        share = (target - self.progress[-1]) / (self.progress[-1] - self.progress[-2])
        return self.states[-1] + share * (self.states[-1] - self.states[-2])


class Tracer:
    """Extends a path, whose last state `structure` has committed."""

    def __init__(self, structure: Structure, limits: Limits, path: Path) -> None:
        self.structure, self.limits, self.path, self.programme = structure, limits, path, path.programme
        self._bifurcations: list[Bifurcation] = []
        self._jumped = False
        self._stood = structure.mechanical_strains(), structure.work.tangents.copy()

    def run(self, end: float) -> Path:
        """Raises NoConvergence where neither equilibrium nor failure can be shown."""
        path, programme = self.path, self.programme
        step, ceiling = programme.first_step, np.inf
        while path.progress[-1] < end and path.failure is None:
            here = path.progress[-1]
            target = min(here + step, programme.reach(here), end)
            if ceiling < np.inf:
                target = ceiling if ceiling - here <= programme.resolution(ceiling) else (here + ceiling) / 2
            if self._step(target):
                step = max(step, 2 * (target - here)) if ceiling == np.inf else 2 * (target - here)
            elif target - here > programme.resolution(target):
                ceiling = target
            else:
                self._struggle(target)
                step = programme.resolution(target)
            if path.progress[-1] >= ceiling:
                ceiling = np.inf
        self._settle_bifurcations()
        return path

    def _step(self, target: float) -> bool:
        self.structure.expose(*self.programme.exposure(target))
        outcome = newton(self.structure, self.path.states[-1] if self._jumped else self.path.predict(target))
        stands = outcome.found is Found.STABLE and self.limits.used(outcome.state) <= 1
        if stands:
            self._accept(target, outcome.state, jumped=False)
        return stands

    def _accept(self, target: float, state: Array, jumped: bool) -> None:
        self.structure.commit(state)
        self._stood = self.structure.mechanical_strains(), self.structure.work.tangents.copy()
        self.path.progress.append(target)
        self.path.states.append(state)
        self._jumped = jumped
        if not self.structure.unloaded:
            self.path.monotonic += 1

    def _struggle(self, target: float) -> None:
        """Take a step too small to cut again, by descent."""
        structure, path = self.structure, self.path
        outcome = descend(structure, self.limits, path.states[-1])
        if outcome.found is Found.UNSTABLE:
            outcome = self._buckle(outcome)
        if outcome.found in (Found.UNSTABLE, Found.NOTHING):
            if not self._bifurcations or self._bifurcations[-1].failure.progress < path.progress[-1]:
                load_factor, temperatures = self.programme.exposure(path.progress[-1])
                hottest = float(temperatures.max(initial=AMBIENT))
                raise NoConvergence("no_convergence", load_factor=load_factor, temperature=hottest)
            path.failure = self._bifurcations[-1].failure
        elif outcome.found is Found.RUNAWAY or self.limits.used(outcome.state) > 1 or self._snaps(outcome):
            path.failure = describe_collapse(structure, self.limits, outcome, path.progress[-1], self._stood)
        else:
            self._accept(target, outcome.state, jumped=True)

    def _buckle(self, unstable: Outcome) -> Outcome:
        structure, outcome = self.structure, unstable
        mode = buckling_mode(structure)
        self._bifurcations.append(describe_bifurcation(structure, unstable.state, mode, self.path.progress[-1]))
        for nudge in NUDGES:
            outcome = descend(structure, self.limits, outcome.state + nudge * mode)
            if outcome.found is not Found.UNSTABLE:
                break
            mode = buckling_mode(structure)
        return Outcome(outcome.found, outcome.state, outcome.iterations, buckling=True)

    def _snaps(self, outcome: Outcome) -> bool:
        mesh = self.structure.mesh
        forces = self.structure.loads[: self.structure.nodal].reshape(-1, 6)[:, :3]
        fall = (outcome.state - self.path.states[-1])[: self.structure.nodal].reshape(-1, 6)[:, :3]
        allowed = SNAP * mesh.elements.length.mean() * mesh.frame.elements
        return outcome.buckling and bool(((forces * fall).sum(axis=1) > allowed * np.linalg.norm(forces, axis=1)).any())

    def _settle_bifurcations(self) -> None:
        """Date the failure from the first buckling that shed no load: what followed was no real reserve.

        A restrained member that buckles from its own expansion, or one brace of a pair, does shed load.
        """
        path, structure = self.path, self.structure
        if path.failure and self._bifurcations:
            structure.expose(*self.programme.exposure(path.progress[-1]))
            structure.residual(path.states[-1])
            fatal = (event.failure for event in self._bifurcations if not event.relieved(structure))
            path.failure = next(fatal, path.failure)
            kept = path.progress.index(path.failure.progress) + 1
            del path.progress[kept:], path.states[kept:]
        path.buckled = [event.failure for event in self._bifurcations if event.failure.progress < path.progress[-1]]
