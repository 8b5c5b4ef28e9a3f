"""Questions about the clauses and about a job."""
