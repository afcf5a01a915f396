"""The risk methodology (RM) as pure functions, a module per subject."""
