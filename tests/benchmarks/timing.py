"""Timing, shared by the benchmarks. The machine may be busy, so each figure is the least of a few runs."""

import subprocess
import sys
import time


def timed(work, repeats=5):
    """The least wall time of a few runs, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def processes(commands, repeats=3):
    """The wall time of each Python command line. They take turns, after one run that fills the caches."""

    def once(arguments):
        done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, check=False)
        assert done.returncode in (0, 1) and b"Traceback" not in done.stderr, done.stderr.decode()

    rounds = [[timed(lambda a=a: once(a), 1)[0] for a in commands.values()] for _ in range(repeats + 1)]
    return dict(zip(commands, map(min, zip(*rounds[1:], strict=True)), strict=True))
