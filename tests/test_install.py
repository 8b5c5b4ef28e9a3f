"""The package as a user gets it: built apart from the checkout, and run from elsewhere."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, encoding="utf-8", check=False, **options)
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_package_runs_an_example(tmp_path, route):
    source, site = tmp_path / "source", tmp_path / "site"
    for name in ("engine", "clauses", "data"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    if route == "wheel":
        call(*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, source)
        package = next(tmp_path.glob("*.whl"))
    else:
        for words in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Test"]):
            call("git", *words, cwd=source)
        package = f"git+{source.as_uri()}"
    call(*pip, "install", "--no-deps", "--no-build-isolation", "--no-compile", "--target", site, package)
    assert {path.name.partition("-")[0] for path in site.iterdir()} - {"bin", "Scripts"} == {"fireclause"}
    installed = {path.relative_to(site / "fireclause") for path in (site / "fireclause").rglob("*")}
    assert {path.relative_to(source / "engine") for path in (source / "engine").rglob("*")} <= installed
    script = (
        "import fireclause as f; job = f.examples()['aluminium-column']; found = f.run(job);"
        "f.write_report(found, 'report.html'); print(job, found.verdict)"
    )
    said = call(sys.executable, "-c", script, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)})
    assert said.startswith(str(site)) and said.split()[-1] == "pass"
    assert "Column buckling" in (tmp_path / "report.html").read_text(encoding="utf-8")
