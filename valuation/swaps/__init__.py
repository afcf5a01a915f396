"""Each currency's daily swap curve against the tenge."""
