"""Parametric fire, then protected steel at 5 s steps, beside magnelpy's batched calculation."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from timing import timed

import fireclause

SAMPLES, PEER_SAMPLES, BATCH = 100_000, 10_000, 1000
FLOOR, ENCLOSURE, HEIGHT = 100, 320, 1.6


def job(samples):
    return {
        "want": ["steel.theta_a"],
        "fire": {"model": "parametric", "duration": "120 min"},
        "compartment": {
            **{"width": "10 m", "depth": "10 m", "height": "3 m", "b": "1450 J/(m^2*s^0.5*K)"},
            "openings": [{"w": "9 m", "h": "1.6 m"}],
        },
        "fire_load": {"growth": "medium"},
        "protection": {"lambda_p": "0.2 W/mK", "c_p": "1700 J/kgK", "rho_p": "800 kg/m3", "A_p_V": "126 1/m"},
        "steel": {"heating": "protected", "Delta_t": "5 s"},
        "study": {
            "samples": samples,
            "vary": [
                {"key": "fire_load.q_f_d", "law": "uniform", "from": "400 MJ/m2", "to": "900 MJ/m2"},
                {"key": "compartment.openings[1].w", "law": "uniform", "from": "6 m", "to": "9 m"},
                {"key": "protection.d_p", "law": "uniform", "from": "15 mm", "to": "30 mm"},
            ],
        },
    }


def peer(load, width, board):
    from magnelPy.SFE import FireCurve
    from magnelPy.SFE.Capacity import EC3

    seconds = np.arange(0, 7201, 5.0)
    gas = FireCurve.EPFC(seconds / 60, width * HEIGHT**1.5 / ENCLOSURE, load)
    steel = EC3.Temperature_LumpedMass_Protected_const(gas, seconds, 126, 1700, 800, 0.2, board / 1000, len(load))
    return steel.max(axis=1)


def alone(samples):
    """In a process of its own, for its peak memory."""
    import resource

    fireclause.study(job(30_000))
    seconds, _ = timed(lambda: fireclause.study(job(samples)).to_dict(), 1)
    # The kernel's own mark, since ru_maxrss may be inherited from the parent.
    status = Path("/proc/self/status")
    peak = status.read_text().split("VmHWM:")[1].split()[0] if status.exists() else None
    print(seconds, int(peak) / 1e3 if peak else resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)


def main():
    peer(*np.array([[600, 700], [8, 9], [20, 25]], float))
    ours, found = timed(lambda: fireclause.study(job(SAMPLES)), 3)
    one, _ = timed(lambda: fireclause.study(job(SAMPLES), options=fireclause.Options(workers=1)), 2)
    inputs = np.array(list(found.inputs.values()))[:, :PEER_SAMPLES]
    batches = np.split(inputs, PEER_SAMPLES // BATCH, axis=1)
    theirs, peaks = timed(lambda: np.concatenate([peer(*batch) for batch in batches]), 2)
    rate = theirs / PEER_SAMPLES
    print(f"magnelpy, in batches of {BATCH}: {1e6 * rate:.0f} µs per sample")
    print(
        f"{SAMPLES} samples: {1e6 * ours / SAMPLES:.1f} µs each, {rate * SAMPLES / ours:.1f} times its rate (target 5)"
    )
    print(f"  on one core: {rate * SAMPLES / one:.1f} times its rate")
    load, width, _ = inputs
    ventilated = 0.2e-3 * load * FLOOR / (width * HEIGHT**1.5) > 20 / 60
    gap = np.abs(found.results["steel.theta_a"].numbers[:PEER_SAMPLES] - peaks)[ventilated]
    print(f"  largest difference over {len(gap)} ventilation-controlled fires: {gap.max():.2f} K")
    measured = []
    for samples in (SAMPLES, 10 * SAMPLES):
        code = f"import bench_study; bench_study.alone({samples})"
        done = subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parent, capture_output=True, check=True)
        measured.append([float(word) for word in done.stdout.split()])
    (small, _), (large, memory) = measured
    print(
        f"{10 * SAMPLES} samples with their statistics: {large / small:.1f} times as long, {memory:.0f} MB (target 500)"
    )
