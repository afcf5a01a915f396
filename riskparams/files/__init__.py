"""The files that a day expects, as a step of its run."""
