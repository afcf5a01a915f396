"""The one page that explains any calculated number, from the trace that its own code leaves."""
