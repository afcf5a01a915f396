"""Setting up, serving, watching and backing up an installation."""
