"""The Committee's sign-off of the doubtful readings of the methodologies."""
