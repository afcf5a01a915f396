"""The quarterly disclosure of how the margin model has behaved, which the Committee approves."""
