"""Bond groups: who is in which on any day, and the changes that need no decision."""
