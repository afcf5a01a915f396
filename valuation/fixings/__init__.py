"""The three USD/KZT fixings of each working day, with every version."""
