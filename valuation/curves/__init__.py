"""Yield curves by currency: fitted to government yields, or imported as published."""
