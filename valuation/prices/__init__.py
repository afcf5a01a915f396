"""Daily settlement prices, the group spreads behind them, and prices for balancing deals."""
