"""One day of the stock and repo market, from frozen inputs to published figures. RM 13-29, 35."""
