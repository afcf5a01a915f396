"""The published swap and settlement rates."""
