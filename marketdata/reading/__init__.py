"""The one reader of tables, for every import and every `calc`."""
