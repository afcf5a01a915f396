"""The daily valuation with the register's parameters and overrides: its steps, its job and its pages."""
