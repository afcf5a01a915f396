"""Why a published figure is what it is, in a sentence and step by step, from public inputs only."""
