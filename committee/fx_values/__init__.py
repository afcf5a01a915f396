"""Swap rates and futures' settlement prices that the Committee sets."""
