"""A parallel run: the figures of the system that is being replaced, compared with ours."""
