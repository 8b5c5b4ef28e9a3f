import numpy as np
import pint
import pytest
from jobs import EXAMPLES

import fireclause

Q = pint.UnitRegistry().Quantity
VARIED = {
    "aluminium-column": {"protection.d_p": (3, 45, "mm"), "actions.N_fi_Ed": (20, 450, "kN")},
    "aluminium-tie": {"profile.t": (3, 30, "mm"), "fire.duration": (1, 12, "min")},
    "office-parametric": {"fire_load.q_f_k": (150, 1200, "MJ/m^2"), "compartment.openings[1].w": (0.5, 7.5, "m")},
    "car-park": {"localised.Q": (5, 20, "MW"), "localised.r": (0, 6, "m")},
    "external-column": {"external.s": (0.3, 5, "m")},
    "concrete-slab": {"section.a": (8, 50, "mm"), "section.h": (70, 200, "mm")},
    "concrete-wall": {"section.h": (110, 250, "mm"), "actions.N_fi_Ed": (100, 1400, "kN")},
}


@pytest.mark.parametrize("name", VARIED)
def test_arrays_agree_with_single_runs(name):
    random = np.random.default_rng(7)
    drawn = {key: Q(random.uniform(low, high, 8).round(2), unit) for key, (low, high, unit) in VARIED[name].items()}
    samples = fireclause.run_samples(EXAMPLES[name], drawn)
    for i in range(8):
        single = fireclause.run(EXAMPLES[name], {key: values[i] for key, values in drawn.items()})
        assert samples.status[i] == single.status
        for text, step in single.results.items():
            expected = np.nan if step.state or step.value is None else step.value.magnitude
            if step.state != "infinite":
                assert samples[text][i].magnitude == pytest.approx(expected, rel=1e-7, nan_ok=True), text


def test_compiled_code_agrees_with_interpreted():
    job, boards = fireclause.load_job(EXAMPLES["aluminium-column"]), {"protection.d_p": np.linspace(0.003, 0.05, 9)}
    slow, fast = (fireclause.Samples(job, boards, 9, compiled) for compiled in (False, True))
    for text, column in slow.columns.items():
        assert fast.columns[text].numbers == pytest.approx(column.numbers, rel=1e-10)
