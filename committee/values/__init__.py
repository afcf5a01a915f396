"""Proposals of values that people choose: fundamental parameters, single values and opening values."""
