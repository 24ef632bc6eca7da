"""What a run reports, and the log that keeps those reports."""
