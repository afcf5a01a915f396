"""The signed public log: an entry for each publication. docs/verification.md gives its permanent formats."""
