"""One search over instruments, proposals and decisions."""
