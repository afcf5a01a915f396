from datetime import date

from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission
from core.errors import InvalidInput, required_reason
from core.i18n import msg
from marketdata.calendar.events import CALENDAR_CONFIRMED
from marketdata.calendar.models import CalendarAmendment, CalendarConfirmation
from marketdata.calendar.queries import trading_calendar
from marketdata.formulas.calendar import TradingCalendar
from marketdata.importing.entering import enter, remove


@action(Permission.EDIT_MARKET_DATA)
def amend_calendar(actor: Actor, day: date, *, trading: bool, reason: str) -> None:
    """Open or close a day. Returning it to what the public holidays say removes its amendment."""
    required_reason(reason)
    amendment = CalendarAmendment.objects.filter(date=day).first()
    if not amendment and trading_calendar().is_trading(day) == trading:
        already = msg("%(day)s is a trading day already.", day=day)
        raise InvalidInput(already if trading else msg("%(day)s is closed already.", day=day))
    if amendment and TradingCalendar.kazakhstan().is_trading(day) == trading:
        remove(actor, "calendar", amendment, reason)
    else:
        values = {"date": day, "trading": trading, "reason": reason}
        enter(actor, "calendar", values, subject=day.isoformat(), reason=reason)


def confirmable_years() -> tuple[int, int]:
    """This year and the next. The Government has decreed nothing for later ones."""
    return clock.today().year, clock.today().year + 1


@action(Permission.EDIT_MARKET_DATA)
def confirm_calendar(actor: Actor, year: int) -> None:
    """Record that the year was checked and no more days have moved, which answers its alert."""
    if year not in confirmable_years():
        raise InvalidInput(msg("Only this year's calendar and next year's can be confirmed."))
    CalendarConfirmation.objects.update_or_create(
        year=year, defaults={"confirmed_at": clock.now(), "confirmed_by": str(actor)}
    )
    record(actor, CALENDAR_CONFIRMED, subject=str(year))
