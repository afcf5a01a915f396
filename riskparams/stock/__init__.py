"""The stock and repo market in the end-of-day run and in the quarterly review."""
