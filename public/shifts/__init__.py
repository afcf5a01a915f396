"""The public list of a day's shifts."""
