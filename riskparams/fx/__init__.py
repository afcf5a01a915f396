"""The FX market in the end-of-day run and the quarterly review."""
