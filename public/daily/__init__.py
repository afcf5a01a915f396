"""The published daily figures of every market, as pages, files and API."""
