"""The append-only record of approved values: what was in force on a day, as known at a moment."""
