"""The acceptance jobs, through the command line."""

import json
import tomllib

import pint
import pytest
from jobs import CASES

UNITS = pint.UnitRegistry()
STATUS = {"none": 0, "pass": 0, "fail": 1, "out_of_scope": 3}


@pytest.mark.parametrize("path", sorted(CASES.glob("*/*.toml")), ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_case(cli, path):
    expect = tomllib.loads(path.read_text(encoding="utf-8"))["expect"]
    done, verdict = cli("run", path, "--format", "json"), expect.get("verdict", "none")
    assert done.exit_code == expect.get("exit", STATUS[verdict]), done.output
    assert [word for word in expect.get("mentions", []) if word not in done.output] == []
    if "exit" in expect:
        return
    trace = json.loads(done.stdout)
    assert trace["verdict"] == verdict
    used = [step.get("clause") or "" for step in trace["steps"]]
    for key in ("cites", "omits"):
        for section in expect.get(key, []):
            assert any(c == section or c.startswith((f"{section}.", f"{section}(")) for c in used) == (key == "cites")
    for name, want in expect.get("values", {}).items():
        found = UNITS.Quantity(trace["results"][name]["value"], trace["results"][name]["unit"]).m_as(want["unit"])
        assert abs(found - want["value"]) <= want.get("abs", want.get("rel", 0) * abs(want["value"])), name
