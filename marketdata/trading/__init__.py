"""Deals, orders, repo deals, external quotes and placements."""
