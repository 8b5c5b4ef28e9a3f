"""From a job to its derivation."""

from .derivation import Derivation, run
from .job import Job, JobLike, load_job
from .samples import Samples, run_samples
from .steps import Step

__all__ = ["Derivation", "Job", "JobLike", "Samples", "Step", "load_job", "run", "run_samples"]
