"""The files of a synthetic market with shares, bonds and one currency, as a newcomer would have them."""

from datetime import date

import numpy as np

from marketdata.formulas.calendar import TradingCalendar

LAST_DAY = date(2025, 4, 11)
CALENDAR = TradingCalendar.kazakhstan()
DAYS = CALENDAR.last_days(LAST_DAY, 60).tolist()
_ALL_DAYS = [*DAYS, *CALENDAR.between(CALENDAR.next(LAST_DAY), date(2025, 6, 30)).tolist()]
_STARTS = {"ALFA": (1000, 0.012), "BETA": (250, 0.015), "USD": (500, 0.003), "ALFAb1": (99, 0.002)}
_WALKS = np.random.default_rng(16).normal(size=(len(_ALL_DAYS), len(_STARTS))).cumsum(axis=0)

_TERMS = "face_value,outstanding,coupon,frequency,day_count,issue_date,maturity"
BONDS = f"""instrument,issuer,currency,t_plus,{_TERMS},price,date
ALFAb1,ALFA,KZT,yes,1000,500000,14,2,30E/360,2023-06-15,2027-06-15,,
ALFAb2,ALFA,KZT,yes,1000,300000,15,2,30E/360,2024-09-15,2031-09-15,100.5,{LAST_DAY}
GAMAb1,GAMA,KZT,yes,1000,200000,16,2,30E/360,2024-02-01,2028-02-01,100.2,{LAST_DAY}"""


def price(code, day):
    start, size = _STARTS[code]
    return round(start * float(np.exp(size * _WALKS[_ALL_DAYS.index(day), list(_STARTS).index(code)])), 2)


def prices(days=DAYS, codes=tuple(_STARTS)):
    rows = (f"{day},{code},{price(code, day)},1000" for day in days for code in codes)
    return "\n".join(["date,instrument,price,quantity", *rows])


def curve(days=DAYS):
    """A flat curve that goes between 14.0 and 14.2 percent each day."""
    rows = (f"{day},{0.14 + 0.002 * (_ALL_DAYS.index(day) % 2):.3f},0,0,1" for day in days)
    return "\n".join(["date,B0,B1,B2,TAU", *rows])


def official_rates(days=DAYS):
    """Each day's rate is set for the next."""
    return "\n".join(
        ["date,currency,rate", *(f"{CALENDAR.next(day)},USD,{price('USD', day)}" for day in days)]
    )


def treasury_yields(days=DAYS[-5:]):
    rows = (f"{day},USD,4.3,4.2,4.0,3.9,4.0,4.3" for day in days)
    return "\n".join(["date,currency,3 Mo,6 Mo,1 Yr,2 Yr,5 Yr,10 Yr", *rows])


def reference(days=DAYS[-5:]):
    values = {"base_rate": 15, "TONIA": 14.5, "SOFR": 4.3, "swap_1d": 10, "swap_2d": 10.1}
    return "\n".join(
        ["date,series,value", *(f"{day},{name},{value}" for day in days for name, value in values.items())]
    )


FILES = {
    "instruments": "instrument,kind,currency,t_plus\nALFA,share,KZT,yes\nBETA,share,KZT,yes",
    "bonds": BONDS,
    "prices": prices(),
    "curve-parameters": curve(),
    "external-quotes": prices(DAYS[-3:], ["ALFAb1"]) + f"\n{DAYS[-3]},GAMAb1,100.2,1000",
    "government-yields": treasury_yields(),
    "official-rates": official_rates(),
    "reference": reference(),
}
