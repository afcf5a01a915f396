"""Recording splits, and removing what should never have been there."""

from datetime import date
from decimal import Decimal

from audit.trail.services import action
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import msg
from marketdata.history.models import Price, Split
from marketdata.importing.entering import enter, remove


@action(Permission.EDIT_MARKET_DATA)
def record_split(actor: Actor, code: str, *, day: date, ratio: Decimal | float, reason: str = "") -> None:
    """From `day` on, each old unit is `ratio` new ones."""
    enter(actor, "splits", {"instrument": code, "date": day, "ratio": ratio}, subject=code, reason=reason)


@action(Permission.EDIT_MARKET_DATA)
def remove_split(actor: Actor, code: str, *, day: date, reason: str) -> None:
    split = Split.objects.filter(instrument__code=code, date=day).first()
    if split is None:
        raise InvalidInput(msg("%(code)s has no split on %(day)s.", code=code, day=day))
    remove(actor, "splits", split, reason)


@action(Permission.EDIT_MARKET_DATA)
def remove_price(actor: Actor, code: str, *, day: date, venue: str, reason: str) -> None:
    """For a row that no file can correct, because the day had no trading at all."""
    price = Price.objects.filter(instrument__code=code, venue=venue.upper(), date=day).first()
    if price is None:
        raise InvalidInput(
            msg("%(code)s has no price on %(venue)s on %(day)s.", code=code, venue=venue, day=day)
        )
    remove(actor, "prices", price, reason)
