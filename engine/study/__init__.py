"""Many members from a schedule, and many samples of one job."""
