"""The calculator with which anyone can estimate the collateral of a portfolio."""
