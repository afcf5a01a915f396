"""Bonds, curves, bond groups, settlement prices, FX rates and repo rates."""
