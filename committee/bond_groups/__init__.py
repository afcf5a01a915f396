"""The bond group editor, and the proposals that come out of it."""
