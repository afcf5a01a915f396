"""Bonds with their price history, and the curves."""

from datetime import timedelta

import pandas as pd

from core import clock
from kaserisk_site.demo.bond_market import NEW_BOND, OTHER_ISSUERS, bond_market
from kaserisk_site.demo.stage import Demo, scene
from marketdata.history.models import Price
from valuation.curves.services import build_curves


@scene(lambda timeline: timeline.opening, order=12)
def bonds(demo: Demo) -> None:
    market = bond_market(demo.world)
    issuers = pd.DataFrame(OTHER_ISSUERS.items(), columns=["issuer", "name"])
    demo.load("issuers", issuers.assign(risk_class=["sovereign", "1", "sovereign"]), "bond-issuers")
    demo.load("bonds", market.terms[market.terms["instrument"] != NEW_BOND])
    demo.load("schedules", market.schedules)


@scene(lambda timeline: clock.at(timeline.recent_days[1], 9))
def new_bond(demo: Demo) -> None:
    """It joins its issuer's group by itself that evening."""
    terms = bond_market(demo.world).terms
    demo.load("bonds", terms[terms["instrument"] == NEW_BOND].assign(listed_on=clock.today()))


@scene(lambda timeline: timeline.deliveries, order=22)
def curves_and_prices(demo: Demo) -> None:
    market, known = bond_market(demo.world), (clock.now() - timedelta(hours=17)).date()
    last = (
        Price.objects.filter(instrument__kind="bond").order_by("date").values_list("date", flat=True).last()
    )
    days = [day for day in market.days if day <= known and (last is None or day > last)]
    demo.deliver("curve-parameters", market.tenge_curves)
    demo.deliver("government-yields", market.yields)
    build_curves(demo.staff, days[0], days[-1], publishing=True)
    demo.load("prices", market.fair_prices(days)[["date", "instrument", "price"]], "bond-prices")
