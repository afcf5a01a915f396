"""The Indices and Indicators Committee's exclusion of deals from the fixings. FM 14-15."""
