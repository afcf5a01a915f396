"""Exclusions are register entries: `deal_excluded`, qualified by the deal's day and number."""

from datetime import date

from core import clock
from riskparams.catalogue import Market, to_text
from riskparams.register.keys import Key
from riskparams.register.queries import in_force
from valuation.formulas.fixings import FIXING_INSTRUMENT

PARAMETER = "deal_excluded"


def exclusion_key(day: date, number: str) -> Key:
    """The register's key for one deal. Numbers may repeat from day to day."""
    return Key(PARAMETER, Market.FX, instrument=FIXING_INSTRUMENT, qualifier=f"{day}/{number}")


def excluded_deal(qualifier: str) -> tuple[date, str]:
    """The day and number in an `exclusion_key`'s qualifier. Raises ValueError for any other text."""
    day, number = qualifier.split("/", 1)
    return date.fromisoformat(day), number


def excluded_deals(day: date) -> dict[str, str]:
    """The deals of `day` that are excluded as of today: each one's number and the decision behind it."""
    entries = in_force(clock.today()).filter(
        market=Market.FX,
        instrument=FIXING_INSTRUMENT,
        parameter=PARAMETER,
        qualifier__startswith=f"{day}/",
        value=to_text(True),
    )
    return {
        excluded_deal(qualifier)[1]: decision
        for qualifier, decision in entries.values_list("qualifier", "decision")
    }
