"""What bonds add to the quarterly review and to the end-of-day run."""
