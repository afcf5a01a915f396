"""The one way that files become market data: check, preview, confirm."""
