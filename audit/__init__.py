"""The hash-chained event log, jobs, and the stored inputs of runs."""
