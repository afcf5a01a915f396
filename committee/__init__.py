"""Members, proposals, votes, and the decisions that write the register."""
