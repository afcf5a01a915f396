"""The papers of a meeting: the pack before a vote, and the minutes after it."""
