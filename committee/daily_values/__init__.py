"""Decisions that change daily figures: repo rates, default rates, and one participant's own parameters."""
