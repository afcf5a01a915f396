"""The published corrections, with the earlier value of every figure."""
