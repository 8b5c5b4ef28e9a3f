import io
import shutil

from jobs import COLUMN
from sphinx.application import Sphinx

import fireclause
from fireclause.sphinx.manual import pages

OWN = """standard = "OWN"
topic = "own"
en = "Own subject"
[quantity]
k = { args = { theta = "degC" }, plot = ["20 degC", "500 degC"], en = "Own law", vi = "Quy luật riêng" }
[[rule]]
clause = "7.1"
equation = "7.9"
gives = "k(theta)"
formula = "1 - theta / 1000[degC]"
basis = "supplement"
evidence = "derived"
reason = { en = "Made up", vi = "Giả định" }
example = { theta = "500 degC", gives = 0.5 }
"""
PAGE = """Title
=====

See :clause:`OWN:7` and :clause:`OWN:8`.

.. fireclause-clause:: OWN:7.1

.. fireclause-job:: job.toml
   :lang: vi

.. fireclause-clause:: no such clause
"""


def test_a_users_project_renders_a_clause_a_job_and_a_link(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "own.toml").write_text(OWN, encoding="utf-8")
    (tmp_path / "conf.py").write_text('extensions = ["fireclause.sphinx"]\nfireclause_clauses = ["own"]')
    (tmp_path / "index.rst").write_text(PAGE)
    shutil.copy(COLUMN, tmp_path / "job.toml")
    warnings = io.StringIO()
    Sphinx(tmp_path, tmp_path, tmp_path / "out", tmp_path / "trees", "html", status=None, warning=warnings).build()
    page = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    assert 'href="#own-7-1-0"' in page and 'id="own-7-1-0"' in page
    assert (
        'alt="Own law"' in page and "<math" in page and "Hệ số sử dụng 0,835" in page and "mathjax" not in page.lower()
    )
    assert "OWN:8" in warnings.getvalue() and "no such clause" in warnings.getvalue()
    manual = dict(pages(fireclause.load(tmp_path / "own")))
    assert "Own subject" in manual["own"] and "own.k" in manual["quantities"]
    assert "Made up" in manual["errata"] and "7.9 <OWN:7.1>" in manual["coverage"]
