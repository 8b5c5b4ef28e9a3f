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
from .report.diagram import write_graph
from .version import VERSION

__version__ = VERSION
