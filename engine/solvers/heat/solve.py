"""Solves on a mesh and on one twice as coarse, and refines until their difference shows the accuracy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .field import Field
from .grading import spacing
from .layout import NOTHING, halve, inner_corners, lay_out
from .mesh import build_mesh
from .model import Disc, Face, HeatError, Indices, Rectangles, Shape
from .tables import HOTTEST, diffusivities, skins, tabulate

MAX_CELLS = 50_000
MAX_STORED = 100_000_000
"""Temperatures kept over all steps, at four bytes each."""
MAX_STEPS = 50_000
STEP_TOLERANCE = 5.0
"""The kernel's tolerance at a fineness of one, in kelvins."""
MARGIN = 1.3
"""On the error estimate, since convergence is slower than second order at a moisture front or a corner."""
CORNER_RADIUS = 0.003
"""No mesh converges quickly this close to a corner of metal in insulation, so it is not asked to."""


class Problem:
    """A section, its faces and a duration, ready to be solved at any fineness."""

    def __init__(
        self,
        shape: Shape,
        faces: Sequence[Face],
        duration: float,
        *,
        initial: float = 20.0,
        accurate_from: float = 300.0,
        max_cells: int = MAX_CELLS,
        symmetry: bool = True,
    ) -> None:
        if not 0 < duration < np.inf:
            raise HeatError("bad_duration", duration=duration)
        self.shape, self.initial, self.max_cells = shape, float(initial), max_cells
        self.accurate_from = min(accurate_from, duration)
        self.layout = lay_out(shape, faces)
        if symmetry and not isinstance(shape, Disc):
            for axis in (0, 1) if isinstance(shape, Rectangles) else (1,):
                self.layout = halve(self.layout, axis)
        exposures = [(each.flux, each.emissivity) for each in self.layout.exposures]
        self.tables = tabulate(self.layout.materials, exposures, duration)
        reach = np.sqrt(diffusivities(self.tables) * self.accurate_from)
        self.spacings = [spacing(self.layout, axis, reach, skins(self.tables)) for axis in (0, 1)]

    def counts(self, fineness: float, split: int) -> tuple[Indices, Indices]:
        across, up = (each.cells(fineness) * split for each in self.spacings)
        if not isinstance(self.shape, Rectangles):
            across = np.ones(1, np.intp)
        cells = int(across @ (self.layout.blocks != NOTHING) @ up)
        if cells > self.max_cells:
            raise HeatError("too_large", cells=cells, limit=self.max_cells)
        return across, up

    def march(self, fineness: float = 1.0, split: int = 1, tolerance: float | None = None) -> Field:
        """One run, with the cells and the steps of `fineness` each divided by `split`.

        A `tolerance`, in kelvins, sets the steps apart from the cells.
        """
        counts = self.counts(fineness, split)
        from . import kernel  # numba takes half a second to import

        lines = self.spacings[0].lines(counts[0]), self.spacings[1].lines(counts[1])
        mesh = build_mesh(self.shape, self.layout, lines, counts)
        count, tolerance = mesh.node_count, tolerance or STEP_TOLERANCE / (fineness * split) ** 2
        steps = min(MAX_STEPS, MAX_STORED // count)
        status, times, history = kernel.march(mesh.network, self.tables, count, self.initial, tolerance, steps)
        if status != kernel.DONE:
            raise HeatError("stalled" if status == kernel.STALLED else "too_many_steps", t=float(times[-1]))
        if not history.max() <= HOTTEST:
            raise HeatError("too_hot", limit=HOTTEST)
        return Field(mesh, self.tables, times, history.reshape(-1, count))

    def solve(self, accuracy: float = 2.0) -> Field:
        """The field, within `accuracy` kelvins everywhere from `accurate_from` on."""
        fineness = float(np.sqrt(2.0 / accuracy))
        for _ in range(6):
            fine, coarse = self.march(fineness, 2), self.march(fineness)
            # Halving the cells and steps of a second-order scheme removes three quarters of the error.
            error = MARGIN * largest_difference(fine, coarse, self.accurate_from) / 3
            if error <= accuracy:
                return replace(fine, error=error)
            fineness *= float(np.clip(1.15 * np.sqrt(error / accuracy), 1.25, 3.0))
        raise HeatError("inaccurate", error=error, accuracy=accuracy)


def largest_difference(fine: Field, coarse: Field, start: float) -> float:
    """Over the nodes of `fine`, at times from `start` on that are as dense as its steps."""
    i, j = np.nonzero(fine.mesh.nodes != NOTHING)
    for y, z in inner_corners(fine.mesh.layout):
        clear = np.hypot(fine.mesh.lines[0][i] - y, fine.mesh.lines[1][j] - z) > CORNER_RADIUS
        if clear.any():
            i, j = i[clear], j[clear]
    own = fine.mesh.nodes[i, j]
    nodes, weights = coarse.mesh.weigh(fine.mesh.lines[0][i], fine.mesh.lines[1][j])
    later = fine.times[fine.times >= start]
    times = np.append(start, later[np.linspace(0, later.size - 1, 24).astype(int)])
    return max(
        float(abs(fine.at(t).values[own] - np.einsum("nk,nk->n", coarse.at(t).values[nodes], weights)).max())
        for t in times
    )
