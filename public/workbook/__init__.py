"""Settlement prices in the layout of KASE's daily workbook, which members' programs already read."""
