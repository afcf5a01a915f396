"""Bonds: their terms, coupon schedules and price mode, and the calculator."""
