"""Instruments, the calendar, market history, file reading and imports."""
