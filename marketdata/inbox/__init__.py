"""Files that import by themselves from a folder, and the kinds that are expected each day."""
