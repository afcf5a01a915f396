"""What a proposal would do, worked out in a job before the vote and again before publishing."""
