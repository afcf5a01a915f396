"""How the margin rates would have fared against the moves that followed them, refreshed daily."""
