"""The parameter catalogue and register, and the quarterly and daily runs."""
