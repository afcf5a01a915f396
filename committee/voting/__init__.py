"""Opening a vote, voting, and counting."""
