"""The hash-chained log of events, and the tables that it protects."""
