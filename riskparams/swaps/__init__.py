"""Swap rates with the Committee's overrides: their end-of-day step, page and API."""
