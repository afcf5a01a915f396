"""Members, proposals, votes, decisions and publication."""
