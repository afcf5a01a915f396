"""The quarterly calculation of the limit rates, as one run made of sections. RM 2.4, 10, 16, 19, 42, 44."""
