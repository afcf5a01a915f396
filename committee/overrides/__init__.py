"""Published overrides: how large they were, how long they lasted, and how they fared."""
