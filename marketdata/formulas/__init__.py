"""Trading days and price series as pure functions."""
