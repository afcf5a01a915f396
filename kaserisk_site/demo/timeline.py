"""The demo's days, counted back from today so that it looks current whenever it is built."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from core.clock import at
from marketdata.formulas.calendar import TradingCalendar

HISTORY_DAYS = 750
RECENT_DAYS = 4
EARLIER_REVIEWS = 3
DAYS_TO_DECIDE = 4


@dataclass(frozen=True)
class Timeline:
    """In order: `opening`, the `review_days`, the `recent_days` (the last is `last_day`), and `today`."""

    today: date

    @property
    def calendar(self) -> TradingCalendar:
        return TradingCalendar.kazakhstan()

    @cached_property
    def days(self) -> list[date]:
        """Three years of trading days, the last of them before today."""
        return self.calendar.last_days(self.calendar.previous(self.today), HISTORY_DAYS).tolist()

    @property
    def last_day(self) -> date:
        """The last day with market data. Its figures apply today, or on the next trading day."""
        return self.days[-1]

    @property
    def recent_days(self) -> list[date]:
        """The days that have deals and orders, and an end-of-day run."""
        return self.days[-RECENT_DAYS:]

    @cached_property
    def review_days(self) -> list[date]:
        """As-of days of earlier quarterly reviews. Each leaves `DAYS_TO_DECIDE` before the recent days."""
        latest = self.calendar.shift(self.recent_days[0], -DAYS_TO_DECIDE - 1)
        years = range(latest.year - 2, latest.year + 1)
        days = [self.calendar.on_or_after(date(year, month, 1)) for year in years for month in (3, 6, 9, 12)]
        return [day for day in days if day <= latest][-EARLIER_REVIEWS:]

    @property
    def opening_day(self) -> date:
        """The day that the system is set up, ten trading days before the first review."""
        return self.calendar.shift(self.review_days[0], -10)

    @property
    def opening(self) -> datetime:
        """When accounts and instruments arrive. Scenes at this moment run in their `order`."""
        return at(self.opening_day, 9)

    @property
    def deliveries(self) -> list[datetime]:
        """When market data arrives: at the opening, then at 17:30 on each day that is calculated."""
        evenings = [*self.review_days, *self.recent_days]
        return [self.opening, *(at(day, 17, 30) for day in evenings)]
