"""`kaserisk witness`: checking a site from outside, with no database and no account."""
