"""Closing a vote into a decision, and publishing it."""
