"""Verifying from the browser and every night, and the record of when that last succeeded."""
