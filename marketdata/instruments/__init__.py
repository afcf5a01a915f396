"""Instruments, their issuers and the T+ list."""
