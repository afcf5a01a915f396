"""The trading calendar as staff have amended it."""
