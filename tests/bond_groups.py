"""A few bonds in two groups, with deals whose spreads are known by arithmetic."""

from datetime import date
from math import exp

from core.access import SYSTEM
from marketdata.formulas.calendar import TradingCalendar
from marketdata.instruments.models import Instrument, Issuer, RiskClass
from tests.trading import MONDAY, bond, deal, flat_curve, reference
from valuation.bond_groups.models import GroupChange
from valuation.prices.services import value_securities

LONG_AGO = date(2020, 1, 1)
SAMPLE_RULES = {
    "min_amount_mci": 1000,
    "min_order_minutes": 30,
    "max_sample_size": 10,
    "spread_period_days": 90,
    "min_group_deals": 5,
}


def issued(code, issuer, risk_class="", group="", **terms):
    """`tests.trading.bond` of an issuer, in a group if one is given."""
    owner, new = Issuer.objects.get_or_create(code=issuer)
    if new and risk_class:
        RiskClass.objects.create(issuer=owner, risk_class=risk_class, effective_from=LONG_AGO)
    listed = bond(code, **terms)
    Instrument.objects.filter(pk=listed.pk).update(issuer=owner)
    if group:
        GroupChange.objects.create(instrument=listed, group=group, effective_from=LONG_AGO, cause="decision")
    return listed


def two_groups():
    """On a flat 10% curve, ALFAb1 trades at par for a 12% yield and BETAb1 for 15%: spreads of 2% and 5%."""
    reference("mci", 4000)
    reference("base_rate", 10)
    flat_curve(10)
    issued("ALFAb1", "ALFA", "A", "ALFA-KZT")
    issued("ALFAb2", "ALFA", "A", "ALFA-KZT")
    issued("BETAb1", "BETA", "A", "BETA-KZT", coupon=15)
    issued("GAMAb1", "GAMA", "B")
    deal("ALFAb1", 100)
    deal("BETAb1", 100)


def value(day=MONDAY):
    return value_securities(SYSTEM, day, TradingCalendar(), SAMPLE_RULES, {})


def price_at(spread):
    """The theoretical price of ALFAb2 on Monday, to four places: 12 in a year and 112 in two."""
    growth = exp(0.10) + spread
    return f"{12 / growth + 112 / growth**2:.4f}"
