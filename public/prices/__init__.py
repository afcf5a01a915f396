"""The public pages of settlement prices, central rates and prices for balancing deals. VM 10, RM 36.3."""
