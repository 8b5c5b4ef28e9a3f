import csv

from jobs import CASES

import fireclause


def test_every_equation_and_table_has_a_rule_that_a_job_can_reach():
    registry = fireclause.load()
    books = [registry.rulebook(annex) for annex in ("VN", "EN")]
    accounted = set()
    for entry in fireclause.list_clauses():
        assert entry.quantity in registry.quantities
        if entry.rule is None or any(entry.rule in book.rules for book in books):
            cited = entry.citation
            accounted |= {(cited.standard, "equation", n) for n in cited.equations}
            accounted |= {(cited.standard, "table", n) for n in cited.tables}
    rows = list(csv.reader((CASES / "coverage.csv").read_text(encoding="utf-8").splitlines()))[1:]
    assert len(rows) > 250 and [row for row in rows if tuple(row) not in accounted] == []
