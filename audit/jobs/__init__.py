"""Background work: a row with progress and a log, queued on commit and resumed after a crash."""
