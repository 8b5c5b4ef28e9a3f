import csv

from jobs import CASES, EXAMPLES

import fireclause


def test_every_equation_and_table_has_a_rule_that_a_job_can_reach():
    registry = fireclause.load()
    # `lint` proves that a rule's example reaches it. The rules that have none are reached by these jobs.
    jobs = [fireclause.run(EXAMPLES[name], {"want": None}) for name in ("aluminium-column", "concrete-beam-methods")]
    reached = {step.rule for job in jobs for step in job.steps}
    accounted = set()
    for entry in fireclause.list_clauses():
        assert entry.quantity in registry.quantities
        if entry.rule is None or entry.rule.spec.example or entry.rule in reached:
            cited = entry.citation
            accounted |= {(cited.standard, "equation", n) for n in cited.equations}
            accounted |= {(cited.standard, "table", n) for n in cited.tables}
    rows = list(csv.reader((CASES / "coverage.csv").read_text(encoding="utf-8").splitlines()))[1:]
    assert len(rows) > 250 and [row for row in rows if tuple(row) not in accounted] == []
