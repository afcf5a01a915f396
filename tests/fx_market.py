"""A small FX market with flat curves, whose figures can be worked out by hand."""

from datetime import date

from audit.runs.queries import latest
from core.access import SYSTEM
from marketdata.formulas.calendar import TradingCalendar
from marketdata.history.models import Price
from riskparams.daily.history import failures_of, latest_versions
from riskparams.daily.queries import bounds_in_force, figures_in_force
from riskparams.daily.services import run_days
from tests.files import ingest
from tests.register import adopt
from tests.trading import MONDAY, deal, flat_curve, instrument, reference
from valuation.curves.models import GovernmentYield
from valuation.fixings.queries import current_fixings

CALENDAR = TradingCalendar.kazakhstan()
MINIMUMS = {"min_margin_rate": 4, "min_concentration_rate": 7, "min_rate_rise": 2, "min_rate_fall": 1}


def currency(code, rate, overnight, government_yield):
    """A currency whose rate has stood still for a week. Until it trades, the official rate counts."""
    listed = instrument(code, "currency")
    for term in ("TOD", "TOM"):
        instrument(f"{code}KZT_{term}", "fx_spot", underlying=listed)
    for term in (1, 2):
        instrument(f"{code}KZT_0_00{term}", "fx_swap", underlying=listed)
    Price.objects.create(instrument=listed, date=date(2025, 6, 9), price=rate)
    reference("official_rate", rate, currency=code)
    reference("overnight", overnight, currency=code)
    for term in (0.25, 1):
        GovernmentYield.objects.create(
            currency=code, date=date(2025, 6, 13), term=term, value=government_yield
        )
    return listed


def fx_market(**parameters):
    """USD at 500 and EUR at 550. Dollar swaps trade at 10 on Monday, and the tenge curve is flat at 14."""
    adopt("fx", **MINIMUMS | parameters)
    reference("base_rate", 15)
    flat_curve(14)
    currency("USD", 500, overnight=4, government_yield=4)
    euro = currency("EUR", 550, overnight=2, government_yield=2)
    instrument("EURUSD", "cross_pair", underlying=euro, currency="USD")
    for term in (1, 2):
        deal(f"USDKZT_0_00{term}", 10, mode="swap")


def run(first=MONDAY, last=None):
    """Run the days, and return the last one's failures as text."""
    run_days(SYSTEM, first, last)
    version = latest_versions().get(date=last or first)
    return [(subject, str(reason)) for subject, reason in failures_of(version)]


def run_of(market, day=MONDAY):
    return latest(f"daily.{market}", day)


def figures(market, code, day=MONDAY):
    return figures_in_force([run_of(market, day)]).get(instrument__code=code)


def bound(market, code, kind, days=0, opens_in=0, day=MONDAY):
    rows = bounds_in_force([run_of(market, day)])
    row = rows.get(instrument__code=code, kind=kind, days=days, opens_in=opens_in)
    return float(row.low), float(row.high)


def fixing_deals(day=MONDAY):
    """Deal 2 is ten tenge off. With it the day's fixing is 504, and without it 3,510 / 7 = 501.43."""
    instrument("USDKZT_TOM", "fx_spot", underlying=instrument("USD", "currency"))
    rows = (
        f"1,{day} 10:20,500,1000,open",
        f"2,{day} 10:47,510,3000,open",
        f"3,{day} 12:00,500,1000,open",
        f"4,{day} 16:00,502,5000,open",
        f"5,{day} 16:10,490,9000,negotiated",
    )
    ingest("deals", "\n".join(["number,time,price,quantity,mode", *rows]), instrument="USDKZT_TOM")


def fixing_rates():
    return {row.window: str(row.rate) for row in current_fixings()}
