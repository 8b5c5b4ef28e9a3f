import json
import threading

import numpy as np
import pytest
from jobs import COLUMN, EXAMPLES
from scipy import stats

import fireclause
from fireclause import Options
from fireclause.study import sampling
from fireclause.study.plan import plan_of

# At 200 °C the column's resistance in fire is 0.65 × 1.1 / 1.2 of N_b_Rd.
SHARE = 0.65 * 1.1 / 1.2
LOAD = {"key": "actions.N_fi_Ed", "law": "normal", "mean": "200 kN", "sd": "30 kN"}
STRENGTH = {"key": "aluminium.N_b_Rd", "law": "normal", "mean": "420 kN", "cov": 0.1}


def job(*vary, samples=20_000):
    fixed = {"want": ["aluminium.check"], "aluminium.theta_al": "200 degC"}
    return fireclause.load_job(COLUMN, fixed | {"study": {"samples": samples, "vary": list(vary or (LOAD, STRENGTH))}})


def test_the_probability_of_failure_matches_the_closed_form():
    found = fireclause.study(job())
    exact = stats.norm.cdf((200 - SHARE * 420) / np.hypot(30, SHARE * 42))
    assert found.probability.low < exact < found.probability.high
    interval = stats.binomtest(found.counts["fail"], 20_000).proportion_ci()
    assert found.probability[1:] == pytest.approx(tuple(interval))
    assert found.results["aluminium.check"].fractiles[0.5].value == pytest.approx(200 / (SHARE * 420), rel=0.005)
    ranks = found.sensitivities["aluminium.check"]
    assert ranks["actions.N_fi_Ed"] > -ranks["aluminium.N_b_Rd"] > 0.4
    assert ranks["actions.N_fi_Ed"] == pytest.approx(
        stats.spearmanr(found.inputs["actions.N_fi_Ed"], found.utilisation)[0]
    )
    assert found.governing == {("aluminium.check_buckling", "EN1999-1-2:4.2.2.4(1)"): 20_000}


@pytest.mark.parametrize(("law", "skew"), [("normal", 0), ("lognormal", 0.453), ("gumbel", 1.14)])
def test_each_law_has_the_moments_asked_for(law, skew):
    values = plan_of(job(LOAD | {"law": law})).variables[0].values / 1e3
    assert (values.mean(), values.std(), stats.skew(values)) == pytest.approx((200, 30, skew), abs=0.05)


def test_the_hypercube_puts_one_sample_in_each_stratum():
    values = (
        plan_of(job({"key": "actions.N_fi_Ed", "law": "uniform", "from": "0 kN", "to": "50 kN"}, samples=50))
        .variables[0]
        .values
    )
    assert sorted(values // 1e3) == list(range(50))


def test_samples_out_of_scope_are_counted_and_any_sample_replays(cli, tmp_path):
    office = EXAMPLES["study-office"]
    small = {"study": fireclause.load_job(office).settings["study"] | {"samples": 100}}
    found = fireclause.study(office, small)
    loads = plan_of(fireclause.load_job(office)).variables[0].values / 1e6
    assert (loads.mean(), np.quantile(loads, 0.8)) == pytest.approx((420, 511), abs=0.5)
    count, first = found.excluded[3, "EN1991-1-2:A(7)"]
    assert sum(found.counts.values()) == 100 and 0 < count <= found.counts["out_of_scope"]
    assert found.probability.high > (found.counts["fail"] + found.counts["out_of_scope"]) / 100
    assert fireclause.replay(office, first, small).verdict == "out_of_scope"
    worst = int(np.nanargmax(found.utilisation))
    assert fireclause.replay(office, worst + 1, small)["aluminium.check"].magnitude == pytest.approx(
        found.utilisation[worst]
    )
    for kind in ("html", "docx", "json", "csv", "xlsx"):
        fireclause.write_study(found, tmp_path / f"study.{kind}", "vi")
    assert "EN1991-1-2:A(7)" in (tmp_path / "study.html").read_text(encoding="utf-8")
    assert len((tmp_path / "study.csv").read_text(encoding="utf-8").splitlines()) == 101
    assert json.loads(cli("study", office, "--replay", 7, "--format", "json").stdout)["steps"]


def test_an_impossible_sample_is_counted_and_not_clamped():
    found = fireclause.study(job(STRENGTH | {"cov": 1}, samples=1000))
    assert found.counts["error"] == found.excluded[2, "aluminium.N_b_Rd"][0] == pytest.approx(158.7, abs=1)


def test_a_sweep_gives_each_point_of_its_grid(cli, tmp_path):
    done = cli("study", EXAMPLES["study-chart"], "--format", "json", "-o", tmp_path / "chart.html")
    found = json.loads(done.stdout)
    grid = list(zip(*(variable["values"] for variable in found["inputs"].values()), strict=True))
    single = fireclause.run(COLUMN)["aluminium.check"].magnitude
    assert len(grid) == 33 and found["results"]["aluminium.check"]["values"][grid.index((25, 140))][
        "value"
    ] == pytest.approx(single)
    assert (tmp_path / "chart.html").read_text(encoding="utf-8").count("<figure>") == 2


@pytest.mark.parametrize(
    "change", [{"law": "weibull"}, {"sd": "30"}, {"sd": "-1 kN"}, {"key": "fire.model"}, {"to": "1 kN"}]
)
def test_a_bad_variable_is_refused_by_name(change):
    with pytest.raises(fireclause.InputError, match=r"study\.vary\[1\]|fire\.model"):
        fireclause.study(job(LOAD | change))


def test_results_do_not_depend_on_chunks_or_workers():
    board = {"key": "protection.d_p", "law": "lognormal", "mean": "25 mm", "cov": 0.2}
    heated = fireclause.load_job(COLUMN, {"study": {"samples": 300, "vary": [LOAD, board]}})
    one, two = (fireclause.study(heated, options=Options(w, chunk)) for w, chunk in ((1, 300), (2, 37)))
    assert one.to_dict() == two.to_dict() and np.array_equal(one.utilisation, two.utilisation)


def test_a_study_of_frames_runs_in_processes():
    sweep = {"sweep": [{"key": "steel.f_y", "values": ["235 MPa", "275 MPa"]}]}
    changes = {"want": ["frame.theta_cr"], "study": sweep}
    found = fireclause.study(EXAMPLES["steel-frame"], changes, options=Options(2, 1)).results["frame.theta_cr"].numbers
    assert found[0] < found[1] == pytest.approx(fireclause.run(EXAMPLES["steel-frame"])["frame.theta_cr"].magnitude)


def test_an_interrupted_study_resumes_without_redoing_chunks(monkeypatch, tmp_path):
    monkeypatch.setenv("FIRECLAUSE_CACHE", str(tmp_path))
    whole, work, calls = fireclause.study(job()).to_dict(), sampling._chunk, []
    monkeypatch.setattr(sampling, "_chunk", lambda *args: calls.append(1) or work(*args))

    def interrupt(done, total):
        if done >= 6000:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fireclause.study(job(), options=Options(1, 2000, None, interrupt))
    assert len(calls) == 3
    assert fireclause.study(job(), options=Options(1, 2000)).to_dict() == whole
    assert len(calls) == 10 and not list(tmp_path.rglob("*.npz"))


def test_a_cluster_gives_the_same_answer_when_a_worker_is_stopped():
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        stopped = threading.Event()

        def stop_one(done, total):
            if not stopped.is_set():
                stopped.set()
                nanny = next(iter(cluster.workers.values()))
                cluster.sync(nanny.kill)
                assert done < total

        found = fireclause.study(job(), options=Options(None, 100, cluster.scheduler_address, stop_one))
    assert stopped.is_set() and found.to_dict() == fireclause.study(job()).to_dict()
