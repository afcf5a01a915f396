"""Bonds with their price history and their groups, and the curves."""

from datetime import date, datetime

import pandas as pd
from django.utils.translation import pgettext

from committee.bond_groups.services import add_suggestion, move, submit
from core import clock
from kaserisk_site.demo.bond_market import NEW_BOND, OTHER_ISSUERS, bond_market
from kaserisk_site.demo.stage import Demo, scene
from kaserisk_site.demo.voting import pass_proposal

SMALL_ISSUERS = ("MIZAR", "CANOPUS", "ALCOR")


@scene(lambda timeline: timeline.opening, order=12)
def bonds(demo: Demo) -> None:
    market = bond_market(demo.world)
    issuers = pd.DataFrame(OTHER_ISSUERS.items(), columns=["issuer", "name"])
    demo.load("issuers", issuers.assign(risk_class=["sovereign", "1", "sovereign"]), "bond-issuers")
    demo.load("bonds", market.terms[market.terms["instrument"] != NEW_BOND])
    demo.load("schedules", market.schedules)


@scene(lambda timeline: clock.at(timeline.recent_days[1], 9))
def new_bond(demo: Demo) -> None:
    """It joins its issuer's group by itself that evening, and stays outside T+ until it has limits."""
    terms = bond_market(demo.world).terms
    demo.load("bonds", terms[terms["instrument"] == NEW_BOND].assign(listed_on=clock.today(), t_plus=False))


@scene(lambda timeline: _evenings(timeline.review_days[-1], *timeline.recent_days), order=22)
def curves(demo: Demo) -> None:
    market = bond_market(demo.world)
    demo.deliver("curve-parameters", market.tenge_curves)
    demo.deliver("government-yields", market.yields)


@scene(lambda timeline: _evenings(*timeline.review_days, timeline.recent_days[0]), order=22)
def price_history(demo: Demo) -> None:
    """From the recent days on, settlement prices continue these series."""
    market = bond_market(demo.world)
    prices = market.fair_prices([day for day in market.days if day <= clock.today()])
    demo.deliver("prices", prices[["date", "instrument", "price"]], "bond-prices")


@scene(lambda timeline: timeline.opening, order=45)
def groups(demo: Demo) -> None:
    """A group for each issuer and currency, except that three small issuers of one class share theirs."""
    add_suggestion(demo.staff, observed=())
    move(demo.staff, [f"{issuer}b1" for issuer in SMALL_ISSUERS], "CLASS2-KZT")
    reason = pgettext("demo", "The first grouping. Small issuers seldom trade, so they share a spread.")
    pass_proposal(demo, submit(demo.staff, effective_from=clock.today(), reason=reason))


@scene(lambda timeline: clock.at(timeline.last_day, 11))
def downgrade(demo: Demo) -> None:
    """It flags the shared group, and leaves that for the visitor to put right."""
    row = {"issuer": SMALL_ISSUERS[-1], "risk_class": 3, "effective_from": clock.today()}
    demo.load("issuers", pd.DataFrame([row]), "downgrade")


def _evenings(*days: date) -> list[datetime]:
    return [clock.at(day, 17, 30) for day in days]
