"""Dates whose day and month a spreadsheet has swapped, in a file that no longer shows which were text.

A spreadsheet set to the other order swaps the two wherever it can, which is up to the 12th of a month.
"""

import numpy as np

from core.numbers import Days

_FEWEST_MOVED = 3
_LONGEST_STEP = 7  # days: a daily or a weekly series
_FEWEST_WEEKENDS = 5


def look_swapped(days: Days) -> bool:
    """Whether a column's days, in the file's order, make a far better series when they are swapped back."""
    days = days[~np.isnat(days)]
    days = days[np.concatenate([[True], days[1:] != days[:-1]])[: len(days)]][:100_000]
    distinct, places = np.unique(days, return_inverse=True)
    restored = _swapped(distinct)
    moved = restored != distinct
    if moved.sum() < _FEWEST_MOVED:
        return False
    return _fall_into_order(days, restored[places]) or _leave_weekends(
        distinct[moved], restored[moved], distinct[~moved]
    )


def _swapped(days: Days) -> Days:
    years, months = days.astype("datetime64[Y]"), days.astype("datetime64[M]")
    day, month = (days - months).astype(np.int64), (months - years).astype(np.int64)
    return np.where(day < 12, (years.astype("datetime64[M]") + day).astype("datetime64[D]") + month, days)


def _fall_into_order(written: Days, restored: Days) -> bool:
    before, after = (np.diff(days).astype(np.int64) for days in (written, restored))
    turns_before, turns_after = (min((steps > 0).sum(), (steps < 0).sum()) for steps in (before, after))
    return bool(
        turns_after < turns_before
        and 2 * np.abs(after).sum() < np.abs(before).sum()
        and np.median(np.abs(after)) <= _LONGEST_STEP
    )


def _leave_weekends(written: Days, restored: Days, others: Days) -> bool:
    """For a file that was sorted afterwards: only the dates that could be swapped fall on weekends."""
    before, after, besides = (int((~np.is_busday(days)).sum()) for days in (written, restored, others))
    return before >= max(_FEWEST_WEEKENDS, len(written) / 8, 5 * (after + besides)) and len(others) >= before
