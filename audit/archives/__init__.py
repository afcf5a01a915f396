"""Packing a run's inputs or results into a ZIP archive, as a job."""
