"""Splits and bond payments: what takes a price from the units of one day into those of another."""
