"""fireclause: a rule engine for structural fire design."""

from .evaluate import Derivation, Job, Samples, Step, load_job, run, run_samples
from .lint import LintReport, lint
from .problems import ClauseError, ConvergenceError, FireclauseError, InputError, Problem, ScopeError
from .registry import Quantity, Registry, Rule, Rulebook, load
from .version import VERSION as __version__
