"""The published indicative repo rates."""
