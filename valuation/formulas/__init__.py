"""The valuation, bond and FX-indicator methodologies as pure functions, a module per subject."""
