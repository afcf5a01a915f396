from dataclasses import dataclass
from datetime import date

from marketdata.calendar.models import CalendarAmendment, CalendarConfirmation
from marketdata.formulas.calendar import TradingCalendar, public_holidays


def trading_calendar() -> TradingCalendar:
    """Kazakhstan's working days with the staff's amendments. One query."""
    amendments = dict(CalendarAmendment.objects.values_list("date", "trading"))
    official = TradingCalendar.kazakhstan()
    return official.amended(amendments) if amendments else official


def confirmation_of(year: int) -> CalendarConfirmation | None:
    """Who last checked the year against the Government's decrees, and when."""
    return CalendarConfirmation.objects.filter(year=year).first()


def is_confirmed(year: int) -> bool:
    """Whether staff have said that the year needs no further amendment."""
    return confirmation_of(year) is not None


@dataclass(frozen=True)
class CalendarDay:
    """A day, and why it is open or closed when that is not simply its day of the week."""

    date: date
    trading: bool
    amended: bool
    reason: str

    @property
    def unusual(self) -> bool:
        return self.amended or self.trading != (self.date.weekday() < 5)


def days_of_year(year: int, language: str) -> list[CalendarDay]:
    """Every day of the year, with holidays named in `language` (kk, ru or en)."""
    calendar, names = trading_calendar(), public_holidays(language)
    reasons = dict(CalendarAmendment.objects.filter(date__year=year).values_list("date", "reason"))
    days = map(date.fromordinal, range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal()))
    return [
        CalendarDay(day, calendar.is_trading(day), day in reasons, reasons.get(day) or names.get(day, ""))
        for day in days
    ]
