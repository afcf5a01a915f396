"""The published USD/KZT fixings."""
