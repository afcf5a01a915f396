"""Central exchange rates and indicative repo rates: what brings a price to tenge and to today."""
