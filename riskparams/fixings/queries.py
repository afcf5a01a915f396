"""Exclusions are register entries: `deal_excluded`, qualified by the deal's day and number."""

from datetime import date
from statistics import median
from typing import Any

from core import clock
from riskparams.catalogue import Market, to_text
from riskparams.register.keys import Key
from riskparams.register.queries import in_force
from valuation.fixings.queries import fixing_deals
from valuation.formulas.fixings import FIXING_INSTRUMENT, use_of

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


def deals_with_use(day: date) -> list[dict[str, Any]]:
    """The day's deals, with their `use`, any `decision` that excludes them, and the percent `away`."""
    deals, excluded = fixing_deals(day), excluded_deals(day)
    prices = [deal.price for deal in deals if deal.counts]
    usual = median(prices) if prices else None
    return [
        deal._asdict()
        | {
            "counts": deal.counts,
            "use": use_of(deal, excluded),
            "decision": excluded.get(deal.number, ""),
            "away": (deal.price / usual - 1) * 100 if usual and deal.counts else None,
        }
        for deal in deals
    ]
