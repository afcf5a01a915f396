from datetime import date
from decimal import Decimal

from audit.trail.services import action
from core.access import Actor, Permission
from marketdata.importing.entering import enter


@action(Permission.EDIT_MARKET_DATA)
def set_reference_value(
    actor: Actor, series: str, *, day: date, value: Decimal, currency: str = "", reason: str = ""
) -> None:
    """Add or correct one value, such as a new base rate or the year's MCI."""
    values = {"series": series, "currency": currency, "date": day, "value": value}
    subject = " ".join(filter(None, (series, currency.upper(), day.isoformat())))
    enter(actor, "reference", values, subject=subject, reason=reason)
