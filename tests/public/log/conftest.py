from tests.stock_market import market, monday, unadopted_market

__all__ = ["market", "monday", "unadopted_market"]
