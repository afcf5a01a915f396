"""The end-of-day workflow, and the daily results of all three markets."""
