"""Frames, warm, beside OpenSees. Both are compared with our own answer on a fine mesh."""

import contextlib
import os

import frame_models as models
import opensees_frames
from timing import timed

from fireclause.solvers import frame as fr

# Elements per member and kelvins per step that bring OpenSees within 1 %.
PEER = {"portal": (4, 5.0), "two-bay": (4, 5.0), "space-frame": (5, 10.0)}


@contextlib.contextmanager
def quiet():
    """OpenSees reports each failed step straight to the process's streams."""
    kept = [os.dup(stream) for stream in (1, 2)]
    null = os.open(os.devnull, os.O_WRONLY)
    try:
        for stream in (1, 2):
            os.dup2(null, stream)
        yield
    finally:
        for stream, saved in zip((1, 2), kept, strict=True):
            os.dup2(saved, stream)


def tower(storeys):
    """Two bays, with the ground storey heated. Its bandwidth does not grow with its height."""
    section = models.i_section(300, 300, 11, 19, 355)
    nodes = [
        models.node(
            f"{i},{k}", 6000 * i, 3000 * k, fr.FREEDOMS if not k else (), F_z=-2e6 * (k == 1), F_x=2e4 * (k == 1)
        )
        for k in range(storeys + 1)
        for i in range(3)
    ]
    ends = [(f"{i},{k - 1}", f"{i},{k}", k) for k in range(1, storeys + 1) for i in range(3)]
    ends += [(f"{i},{k}", f"{i + 1},{k}", k) for k in range(1, storeys + 1) for i in range(2)]
    return models.frame(nodes, [models.bar(a, b, section, heating=0 if k == 1 else None) for a, b, k in ends])


def main():
    for name, (elements, step) in PEER.items():
        job = models.read_case(name)
        model = models.case_frame(job)
        converged = models.failure_temperature(models.case_frame(job, elements=8))
        ours, theta = timed(lambda model=model: models.failure_temperature(model), 3)
        with quiet():
            theirs, peer = timed(lambda m=model, e=elements, s=step: opensees_frames.failure_temperature(m, e, s), 1)
        print(
            f"{name}: converged {converged:.1f} °C; ours {theta:.1f} °C in {ours:.3f} s; OpenSees {peer:.0f} °C in "
            f"{theirs:.2f} s; {theirs / ours:.0f} times faster (target 10)",
            flush=True,
        )
    small, large = (timed(lambda n=n: models.failure_temperature(tower(n)), 3)[0] for n in (4, 40))
    print(
        f"20 members {small:.3f} s; 200 members of the same bandwidth {large:.3f} s, {large / small:.1f} times as long"
    )
