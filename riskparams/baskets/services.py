"""Changing a basket by hand."""

from datetime import date

from audit.trail.services import action
from core.access import Actor, Permission
from marketdata.importing.entering import enter


@action(Permission.EDIT_MARKET_DATA)
def change_basket(actor: Actor, basket: str, code: str, effective_from: date, *, included: bool) -> None:
    """Put a security into a basket, or take it out, from a day on."""
    values = {"basket": basket, "instrument": code, "effective_from": effective_from, "included": included}
    enter(actor, "baskets", values, subject=code)
