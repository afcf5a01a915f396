"""A day's public inputs, and its figures calculated again from them alone, for explanations and the witness.

A run reads price history and deals, which are private. What it made of them, such as the day's deviation and
the state of each series the day before, is public, and the product's own formulas go on from there.
"""
