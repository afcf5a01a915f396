"""Participants' positions, their estimated collateral, what decisions do to it, and its evidence."""
