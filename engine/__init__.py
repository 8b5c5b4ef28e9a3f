"""fireclause: a rule engine for structural fire design. Each command is one of these functions."""

from .evaluate import Derivation, Job, Samples, Step, load_job, run, run_samples
from .lint import LintReport, lint
from .problems import ClauseError, ConvergenceError, FireclauseError, InputError, Problem, ScopeError
from .query.audit import Comparison, Verification, diff, verify
from .query.catalogue import Listing, example, examples, list_clauses, show
from .query.governing import Why, why
from .query.inverse import Solution, solve
from .query.json_schema import schema
from .query.needed import Needs, needs
from .query.reach import Uses, graph, uses
from .registry import Quantity, Registry, Rule, Rulebook, load
from .report import render, write_report
from .report.batches import write_batch, write_reports
from .report.diagram import write_graph
from .report.studies import write_study
from .study.chunks import Options
from .study.findings import Study
from .study.members import Batch, Member, batch
from .study.sampling import replay, study
from .version import VERSION

__version__ = VERSION
__all__ = [
    "Batch",
    "ClauseError",
    "Comparison",
    "ConvergenceError",
    "Derivation",
    "FireclauseError",
    "InputError",
    "Job",
    "LintReport",
    "Listing",
    "Member",
    "Needs",
    "Options",
    "Problem",
    "Quantity",
    "Registry",
    "Rule",
    "Rulebook",
    "Samples",
    "ScopeError",
    "Solution",
    "Step",
    "Study",
    "Uses",
    "Verification",
    "Why",
    "batch",
    "diff",
    "example",
    "examples",
    "graph",
    "lint",
    "list_clauses",
    "load",
    "load_job",
    "needs",
    "render",
    "replay",
    "run",
    "run_samples",
    "schema",
    "show",
    "solve",
    "study",
    "uses",
    "verify",
    "why",
    "write_batch",
    "write_graph",
    "write_report",
    "write_reports",
    "write_study",
]
