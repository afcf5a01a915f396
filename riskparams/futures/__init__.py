"""Futures: their specifications, index constituents, and their place in both runs."""
