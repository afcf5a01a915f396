"""A synthetic market, played through the real imports and workflows."""
