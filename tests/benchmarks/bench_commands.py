"""Whole processes: a run beside bare imports, and each query and a large schedule beside a run."""

import tempfile
from pathlib import Path

import numpy as np
from timing import processes

import fireclause

IMPORTS = "import sympy, numpy, pydantic, networkx, pint; pint.UnitRegistry()"
ROWS = 10_000


def main():
    job = fireclause.examples()["aluminium-column"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fireclause.write_report(fireclause.run(job), folder / "trace.json")
        numbers = np.random.default_rng(1).uniform([15, 50, 80], [40, 250, 200], (ROWS, 3))
        rows = "".join(f"C{n},{d:.1f},{load:.0f},{factor:.0f}\n" for n, (d, load, factor) in enumerate(numbers))
        (folder / "rows.csv").write_text(
            "name,protection.d_p [mm],actions.N_fi_Ed [kN],protection.A_p_V [1/m]\n" + rows
        )
        commands = {
            "run": [job],
            "why": [job],
            "needs": ["aluminium.check", job],
            "uses": ["EN1999-1-2:4.2.3.2", job],
            "graph": [job, "-o", folder / "graph.svg"],
            "solve": [job, "--for", "protection.d_p"],
            "verify": [folder / "trace.json"],
            "diff": [job],
            "schema": [],
            "batch": [job, folder / "rows.csv", "-o", folder / "out.csv"],
        }
        lines = {key: ["-m", "fireclause", key, *arguments] for key, arguments in commands.items()}
        seconds = processes({"imports": ["-c", IMPORTS]} | lines)
    imports, run, batch = (seconds.pop(key) for key in ("imports", "run", "batch"))
    print(f"bare imports {imports:.2f} s; run {run:.2f} s, {run / imports:.2f} times that (target 1.5)")
    for key, taken in seconds.items():
        print(f"{key}: {taken / run:.2f} times a run (target 3)")
    print(f"batch of {ROWS} columns: {batch:.2f} s, {batch / run:.2f} times a run (target 5)")
