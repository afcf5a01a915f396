"""Signing in, and the accounts that administrators keep."""
