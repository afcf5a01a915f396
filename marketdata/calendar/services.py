from datetime import date

from audit.trail.services import action
from core.access import Actor, Permission
from core.errors import InvalidInput, required_reason
from core.i18n import msg
from marketdata.calendar.models import CalendarAmendment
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
