"""What the checks before publishing add to a day of 400 shares and 1,600 bonds.

Each day's run is timed whole, and the checks inside it apart, in processor seconds. The median day counts.
"""

from statistics import median
from typing import Any
from unittest.mock import patch

from benchmarks._market import CALENDAR, LAST_DAY, run_day, store_market
from benchmarks.harness import Result, effort, scratch_database

TIMED_DAYS = 3


def run() -> list[Result]:
    with scratch_database():
        from riskparams.safeguards import offering

        examined, checks = offering.examined, list[float]()

        def timed(*arguments: Any, **options: Any) -> offering.Offer:
            offers = []
            checks.append(effort(lambda: offers.append(examined(*arguments, **options))))
            return offers[0]

        days = CALENDAR.last_days(LAST_DAY, 60).tolist()
        store_market(400, 1600, days)
        run_day(days[-TIMED_DAYS - 1])
        with patch.object(offering, "examined", timed):
            wholes = [effort(lambda day=day: run_day(day)) for day in days[-TIMED_DAYS:]]  # type: ignore[misc]
    added = median(100 * part / (whole - part) for part, whole in zip(checks, wholes, strict=True))
    detail = f"{median(checks):.2f} s of {median(wholes):.2f} s"
    return [Result("What the checks add to a full day", added, "%", at_most=15, detail=detail)]
