"""What every layer shares: errors, numbers, the clock, access rules and page components."""
