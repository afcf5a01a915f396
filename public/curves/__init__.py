"""The published yield curves."""
