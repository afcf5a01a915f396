"""Recording a dividend by hand."""

from datetime import date
from decimal import Decimal

from audit.trail.services import action
from core.access import Actor, Permission
from marketdata.importing.entering import enter
from marketdata.instruments.models import TENGE


@action(Permission.EDIT_MARKET_DATA)
def record_dividend(
    actor: Actor, code: str, record_date: date, amount: Decimal, currency: str = TENGE
) -> None:
    """Add a dividend, or correct the one with that record date. An amount of 0 cancels it."""
    values = {"instrument": code, "record_date": record_date, "amount": amount, "currency": currency}
    enter(actor, "dividends", values, subject=code)
