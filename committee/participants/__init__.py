"""Participants' own values and figures, as the trading system reads them."""
