"""Proposals of values that people choose: parameters, limits, rates, and one participant's own values."""
