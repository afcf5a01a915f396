"""Intraday shifts. The bounds in force follow from the morning's values and the day's moves alone."""
