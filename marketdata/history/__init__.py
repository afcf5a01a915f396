"""Daily prices by venue, and splits."""
