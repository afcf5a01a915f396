"""How writers take turns: the locks, the waiting, and the leases by which a hung holder is ended."""
