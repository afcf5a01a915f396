"""The proposal: the only way that anything needing approval changes."""
