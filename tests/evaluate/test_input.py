import json

import pytest
from jobs import COLUMN, worked

import fireclause


@pytest.mark.parametrize(
    ("key", "typed", "expected"),
    [
        ("fire.duration", "R60", 60),
        ("fire.duration", "30 phút", 30),
        ("fire.duration", "1,5 giờ", 90),
        ("protection.d_p", "2,5 cm", 25),
        ("protection.d_p", "25\u00a0mm", 25),
        ("protection.c_p", "1 200 J/kgK", 1200),
        ("protection.rho_p", "300 kg/m³", 300),
        ("aluminium.f_o", "250 N/mm2", 250),
        ("actions.M_y_fi_Ed", "24 kNm", 24),
        ("actions.N_fi_Ed", "16000 daN", 160),
        ("fire.theta_0", "−5 °C", -5),
        ("aluminium.heating", "PROTECTED", "protected"),
    ],
)
def test_values_are_read_as_people_type_them(key, typed, expected):
    found = worked(COLUMN, key, **{key: typed})
    assert found == (expected if isinstance(expected, str) else pytest.approx(expected))


@pytest.mark.parametrize("typed", ["25 kg", "25", "-25 mm", "nan mm", "1,420 mm", "1e999 mm", "9**9**9 mm", "9" * 500])
@pytest.mark.parametrize("lang", ["en", "vi"])
def test_a_bad_value_is_refused_by_name(cli, typed, lang):
    done = cli("run", COLUMN, "--set", f"protection.d_p={typed}", "--lang", lang)
    assert (done.exit_code, done.stdout) == (2, "")
    assert "protection.d_p" in done.stderr and typed[:5] in done.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp1258"])
def test_a_job_reads_the_same_in_any_encoding(tmp_path, encoding):
    path = tmp_path / "job.toml"
    path.write_bytes(COLUMN.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert fireclause.load_job(path).values == fireclause.load_job(COLUMN).values


@pytest.mark.parametrize(
    "text",
    [
        "# " + "x" * 3_000_000,
        "a = " + "[" * 5000 + "]" * 5000,
        json.dumps({"section": {"exposed": ["top"] * 20_000}}),
        COLUMN.read_text(encoding="utf-8") + 'Delta_t = "1e-6 s"\n',
    ],
    ids=["size", "nesting", "list", "steps"],
)
def test_stated_limits_are_refused(cli, tmp_path, text):
    (tmp_path / "job.toml").write_text(text, encoding="utf-8")
    done = cli("run", tmp_path / "job.toml")
    assert done.exit_code == 2 and "limit" in done.stderr


def test_a_gas_curve_comes_from_a_spreadsheet_or_from_fds(tmp_path):
    (tmp_path / "a.csv").write_text("Thử lửa\nθ [°C];t [min];Ghi chú\n20;0;đầu\n620,5;10;\n", encoding="utf-16")
    (tmp_path / "b_devc.csv").write_text('s,C,C\nTime,"low","high"\n0.0,20,20\n6.0E+02,100,6.205E+02\n')
    for model, curve in (
        ("tabulated", str(tmp_path / "a.csv")),
        ("cfd", {"file": str(tmp_path / "b_devc.csv"), "column": "high"}),
    ):
        assert worked({"fire": {"model": model, "curve": curve}}, "fire.theta_g(5 min)") == pytest.approx(320.25)


def test_a_broken_limit_stops_the_job_until_it_is_waived():
    job = fireclause.examples()["office-parametric"]
    tall = {"compartment.height": "4.5 m", "compartment.b": "2500 J/(m^2*s^0.5*K)", "fire_load.q_f_k": "700 MJ/m2"}
    stopped = fireclause.run(job, tall)
    clauses = {problem.clause for problem in stopped.problems}
    assert stopped.verdict == "out_of_scope" and stopped["aluminium.check"] is None
    assert {"compartment.height", "compartment.b"} <= {word for p in stopped.problems for word in p.text.en.split()}
    waived = fireclause.run(job, tall | {"waive": [{"clause": clause, "reason": "Tested"} for clause in clauses]})
    assert waived.verdict in ("pass", "fail") and "Tested" in fireclause.render(waived, "txt")


def test_a_failed_run_leaves_the_old_report(cli, tmp_path):
    report = tmp_path / "report.html"
    report.write_text("old")
    assert cli("run", COLUMN, "--set", "protection.d_p=", "-o", report).exit_code == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
