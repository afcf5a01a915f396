"""A day calculated again with values that nobody has decided yet. Nothing is stored."""
