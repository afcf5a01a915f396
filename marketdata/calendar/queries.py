from marketdata.calendar.models import CalendarAmendment
from marketdata.formulas.calendar import TradingCalendar


def trading_calendar() -> TradingCalendar:
    """Kazakhstan's working days with the staff's amendments. One query."""
    amendments = dict(CalendarAmendment.objects.values_list("date", "trading"))
    official = TradingCalendar.kazakhstan()
    return official.amended(amendments) if amendments else official
