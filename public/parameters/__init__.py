"""Published parameters and the notices of decisions, for anyone to read."""
