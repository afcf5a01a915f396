"""Freeing a margin rate that one bad price has left stuck."""
