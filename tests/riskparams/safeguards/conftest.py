from tests.guarded_market import dollar, monday_evening, shares

__all__ = ["dollar", "monday_evening", "shares"]
