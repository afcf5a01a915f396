"""Recording a dividend by hand."""

from datetime import date
from decimal import Decimal

from audit.trail.services import action, record
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import msg
from marketdata.importing.columns import NOT_A_CURRENCY, is_currency_code
from marketdata.instruments.models import EQUITIES, TENGE
from marketdata.instruments.queries import get_instrument
from riskparams.dividends.events import DIVIDEND_RECORDED
from riskparams.dividends.models import Dividend

LARGEST = 10**15


@action(Permission.EDIT_MARKET_DATA)
def record_dividend(
    actor: Actor, code: str, record_date: date, amount: Decimal, currency: str = TENGE
) -> Dividend:
    """Add a dividend, or correct the one with that record date. An amount of 0 cancels it."""
    share, currency = get_instrument(code), currency.upper()
    if share.kind not in EQUITIES:
        raise InvalidInput(msg("%(code)s is not a share, a depositary receipt or a fund unit.", code=code))
    if not (amount.is_finite() and 0 <= amount < LARGEST):
        raise InvalidInput(msg("A dividend cannot be %(value)s.", value=str(amount)))
    if not is_currency_code(currency):
        raise InvalidInput(NOT_A_CURRENCY)
    same = {"instrument": share, "record_date": record_date}
    before = Dividend.objects.filter(**same).values("amount", "currency").first()
    after = {"amount": float(amount), "currency": currency}
    dividend, _ = Dividend.objects.update_or_create(**same, defaults={**after, "source": None})
    facts = {"day": record_date, "amount": amount, "currency": currency}
    record(actor, DIVIDEND_RECORDED, subject=code, before=before, after=after, params=facts)
    return dividend
