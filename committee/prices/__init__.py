"""Settlement prices set by the Committee in place of the calculated ones. VM 23-25."""
