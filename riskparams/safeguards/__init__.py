"""The gate that a calculated figure passes to become public: checks, confirmations and corrections."""
