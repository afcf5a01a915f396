"""The FX market's daily risk parameters. RM 37-52."""
