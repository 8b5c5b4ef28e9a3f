"""The conduction solver, warm and at 2 K, beside magnelpy's slab in the same run."""

import contextlib
import io
import tracemalloc

from heat_problems import SIDES, concrete, faces, rectangle, slab
from timing import timed

from fireclause.solvers.heat import Problem

MINUTES = 120
PEER_CONCRETE = concrete(peak=2020, density=2400)


def peer_slab():
    from magnelPy.SFE import EC_concreteSlab_ISO834

    try:
        with contextlib.redirect_stdout(io.StringIO()):
            return EC_concreteSlab_ISO834(0.2, MINUTES, [MINUTES])
    except UnboundLocalError as error:
        # Given arguments, version 0.3.4 fails on its last line, with the result already computed.
        return error.__traceback__.tb_next.tb_frame.f_locals["out"]


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    import magnelPy.SFE  # noqa: F401  (not timed)

    problems = {
        "200 mm slab": (slab(0.2, PEER_CONCRETE), faces(["bottom"], ["top"]), 100),
        "300 x 300 mm column": (rectangle(0.3, 0.3, PEER_CONCRETE), faces(SIDES), 20),
    }
    peer, table = timed(peer_slab, repeats=1)
    print(f"magnelpy, 200 mm slab, {MINUTES} min: {peer:.2f} s")
    for name, (shape, sides, target) in problems.items():
        # Sampling the laws, meshing and the coarse run that proves the accuracy are all timed.
        seconds, field = timed(lambda shape=shape, sides=sides: Problem(shape, sides, 60 * MINUTES).solve())
        print(
            f"{name}: {1e3 * seconds:.1f} ms, {peer / seconds:.0f} times faster (target {target}); "
            f"{field.mesh.cell_count} cells, {field.times.size} steps, estimated error {field.error:.1f} K"
        )
        if "slab" in name:
            ours = field.at(60 * MINUTES).theta(0, table.index.to_numpy())
            print(f"  largest difference from magnelpy: {abs(ours - table[MINUTES].to_numpy()).max():.1f} K")

    problem = Problem(*problems["300 x 300 mm column"][:2], 60 * MINUTES)
    print("The column on one mesh, then on ten times the cells at the same step tolerance:")
    for fineness in (1.0, 3.3):
        seconds, field = timed(lambda fineness=fineness: problem.march(fineness, 2, 1.25), repeats=2)
        memory = peak_megabytes(lambda fineness=fineness: problem.march(fineness, 2, 1.25))
        print(f"  {field.mesh.cell_count} cells, {field.times.size} steps: {seconds:.3f} s, {memory:.1f} MB")
