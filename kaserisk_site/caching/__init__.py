"""The cache of everything public."""
