"""Intraday monitoring: quotes, signals, the desk, and shifts of the day's bounds. RM 12, 30-34, 51."""
