import copy
import json
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from jobs import CASES, COLUMN, worked

import fireclause

CASE = CASES / "aluminium" / "column-protected.toml"
PLANTED = {"compartment.width": "8 m", "aluminium.N_o_Rd": "500 kN", "concrete.f_ck": "30 MPa", "localised.D": "2 m"}


def test_solve_lands_on_the_safe_side():
    board = fireclause.solve(CASE, "protection.d_p")
    assert (board.magnitude, board.side) == (pytest.approx(23.4, abs=0.3), "least")
    assert fireclause.run(CASE, {"protection.d_p": board.value}).verdict == "pass"
    assert fireclause.run(CASE, {"protection.d_p": 0.995 * board.value}).verdict == "fail"


def test_solve_meets_a_target_copes_with_a_table_and_says_when_nothing_works():
    board = fireclause.solve(COLUMN, "protection.d_p", "aluminium.theta_al=200 degC")
    assert worked(COLUMN, "aluminium.theta_al", protection__d_p=board.value) == pytest.approx(200, abs=0.2)
    # Table 5.8 asks 15 mm of this slab.
    assert fireclause.solve(fireclause.examples()["concrete-slab"], "section.a").magnitude == pytest.approx(
        15, abs=0.02
    )
    hopeless = fireclause.solve(COLUMN, "protection.d_p", set={"actions.N_fi_Ed": "900 kN"})
    assert (hopeless.value, hopeless.state) == (None, "never_passes")


def test_why_ranks_the_inputs_and_names_only_the_branch_taken(cli):
    answer = fireclause.why(CASE, "aluminium.check")
    elasticities = {found.input: found.elasticity for found in answer.sensitivities}
    assert elasticities["actions.N_fi_Ed"] == pytest.approx(1, abs=1e-3)
    assert elasticities["aluminium.N_b_Rd"] == pytest.approx(-1, abs=1e-3)
    assert "EN1999-1-2:4.2.3.2(1)" in answer.clauses and not [c for c in answer.clauses if ":4.2.3.1" in c]
    assert "4.2.2.4(1)" in "".join(cli("why", CASE).stdout.splitlines()[:10])


@given(st.sampled_from(["aluminium.check", "aluminium.theta_al", "aluminium.theta_cr"]), st.floats(0.5, 1.5))
def test_an_input_that_why_leaves_out_never_changes_the_result(quantity, factor):
    job = fireclause.load_job(CASE, PLANTED)
    listed = fireclause.why(job, quantity).inputs
    assert listed and not PLANTED.keys() & listed
    others = {
        key: value * factor for key, value in job.values.items() if key not in listed and isinstance(value, float)
    }
    assert len(others) >= len(PLANTED)
    with np.errstate(all="ignore"):
        assert job.scope(others).get(quantity).value == job.scope().get(quantity).value


def leaves(node, path=()):
    if isinstance(node, dict | list):
        for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(inner, (*path, key))
    else:
        yield path, node


def test_verify_passes_an_untouched_trace_and_names_any_edit():
    trace = json.loads(fireclause.render(fireclause.run(CASE), "json"))
    assert fireclause.verify(trace).ok
    edits = [
        (p, v) for p, v in leaves(trace) if p[0] in ("results", "steps") and p[-1] == "value" and isinstance(v, float)
    ]
    edits += [(p, v) for p, v in leaves(trace) if p[0] == "job" and len(p) == 3 and v[0].isdigit()]
    assert len(edits) > 30
    for path, value in edits:
        edited = holder = copy.deepcopy(trace)
        for key in path[:-1]:
            holder = holder[key]
        holder[path[-1]] = value * (1 + 1e-12) + 1e-12 if isinstance(value, float) else f"1{value}"
        name = {"results": path[1], "job": f"{path[1]}.{path[-1]}"}.get(path[0]) or trace["steps"][path[1]]["quantity"]
        assert any(name in difference.name for difference in fireclause.verify(edited).differences), path


def test_a_trace_is_byte_identical_holds_its_files_and_sees_an_amended_clause(cli, tmp_path):
    (tmp_path / "gas.csv").write_text("t [min],theta [degC]\n0,20\n30,800\n")
    (own := tmp_path / "own").mkdir()
    annex = (
        'standard = "EN1999-1-2"\nannex = "XX"\n[[rule]]\nclause = "9"\ngives = "aluminium.gamma_M_fi"\nformula = "1.0"'
    )
    (own / "xx.toml").write_text(annex)
    sets = ["--set", "annex=XX", "--set", "fire.model=tabulated", "--set", f"fire.curve={tmp_path / 'gas.csv'}"]
    for name in "ab":
        cli("run", COLUMN, *sets, "--clauses", own, "-o", tmp_path / f"{name}.json")
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    (tmp_path / "gas.csv").unlink()
    assert cli("verify", tmp_path / "a.json", "--clauses", own).exit_code == 0
    (own / "xx.toml").write_text(annex.replace('"1.0"', '"1.05"'))
    done = cli("verify", tmp_path / "a.json", "--clauses", own)
    assert done.exit_code == 1 and "EN1999-1-2:9" in done.output and "aluminium.check" in done.output


def test_needs_follows_the_choices_and_its_template_is_a_job(cli, tmp_path):
    assert [need.key for need in fireclause.needs("aluminium.check", COLUMN, {"protection.c_p": None}).required] == [
        "protection.c_p"
    ]
    template = cli("needs", "aluminium.check", COLUMN, "--set", "protection.c_p=", "--template").stdout
    (tmp_path / "job.toml").write_text(template, encoding="utf-8")
    done = cli("run", tmp_path / "job.toml")
    assert "c_p" in template and done.exit_code == 2 and "protection.c_p" in done.stderr


def test_uses_tells_what_a_clause_reaches():
    assert "aluminium.check" in fireclause.uses("EN1999-1-2:4.2.3.2", COLUMN).results
    assert "aluminium.theta_al" not in fireclause.uses("aluminium.gamma_M_fi", COLUMN).results
    assert fireclause.uses("EN1999-1-2:4.2.3.1", COLUMN).results == []


def test_graph_in_each_format(cli, tmp_path):
    assert (
        cli(
            "graph", COLUMN, *(word for kind in ("svg", "dot", "graphml") for word in ("-o", tmp_path / f"g.{kind}"))
        ).exit_code
        == 0
    )
    for graph in (fireclause.graph(COLUMN), nx.read_graphml(tmp_path / "g.graphml")):
        assert nx.has_path(graph, "protection.d_p", "aluminium.check")
    assert "aluminium.check" in "".join(ElementTree.parse(tmp_path / "g.svg").getroot().itertext())
    assert '"protection.d_p" ->' in (tmp_path / "g.dot").read_text(encoding="utf-8")


def test_diff_finds_where_two_annexes_part():
    job = CASES / "aluminium" / "load-level-vn.toml"
    found = fireclause.diff(job)
    assert found.results and "psi" in found.first.name
    assert fireclause.diff(job, job).same


def test_list_gives_the_reason_of_each_correction_and_schema_every_key(cli):
    listed = json.loads(cli("list", "--basis", "corrected", "--format", "json").stdout)
    assert any("F.3" in entry["equations"] for entry in listed) and all(e["printed"] and e["reason"] for e in listed)
    assert "d_p" in fireclause.schema()["properties"]["protection"]["properties"]
