"""Declared dividends, which lower default rates and the prices of futures."""
