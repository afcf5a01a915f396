"""Risk parameters in tenge: the collateral that positions call for, and what they may lose."""
