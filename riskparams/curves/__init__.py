"""Publishing yield curves outside the end-of-day run."""
