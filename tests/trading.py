"""A small market written straight into the database, for tests of rates and settlement prices."""

from datetime import date, timedelta
from itertools import count

from core import clock
from core.access import SYSTEM
from marketdata.instruments.models import Instrument, Issuer
from marketdata.reference.models import ReferenceValue
from marketdata.trading.models import Deal, Order, RepoDeal
from valuation.bonds.models import BondTerms
from valuation.curves.models import PublishedCurve
from valuation.curves.services import build_curves

FRIDAY, MONDAY, TUESDAY, WEDNESDAY = (date(2025, 6, day) for day in (13, 16, 17, 18))
LARGE = 5e6  # the smallest amount that counts is 1,000 times an MCI of 4,000
_numbers = count(1000)  # clear of the numbers that tests write in files


def instrument(code, kind="share", **fields):
    return Instrument.objects.get_or_create(code=code, defaults={"kind": kind, **fields})[0]


def bond(code, currency="KZT", **terms):
    """On Monday it pays 12 in exactly one year and 112 in two, with nothing accrued."""
    issuer = Issuer.objects.get_or_create(code="ISSUER")[0]
    listed = instrument(code, "bond", currency=currency, issuer=issuer)
    usual = {"face_value": 1000, "coupon": 12, "frequency": 1, "day_count": "30E/360", "coupon_type": "fixed"}
    dates = {"issue_date": date(2020, 6, 16), "maturity": date(2027, 6, 16)}
    BondTerms.objects.create(instrument=listed, **usual | dates | terms)
    return listed


def reference(series, value, day=date(2025, 1, 1), currency="KZT"):
    ReferenceValue.objects.create(series=series, value=value, date=day, currency=currency)


def flat_curve(level, day=date(2025, 1, 6), currency="KZT"):
    PublishedCurve.objects.create(currency=currency, date=day, beta0=level, beta1=0, beta2=0, tau=1)
    build_curves(SYSTEM, day)


def deal(code, price, day=MONDAY, at=(12, 0), **fields):
    usual = {"time": clock.at(day, *at), "price": price, "quantity": 1, "settles_on": day}
    return _record(Deal, code, day, usual | fields)


def order(code, side, price, day=MONDAY, at=(12, 0), minutes=None, **fields):
    placed = clock.at(day, *at)
    removed = None if minutes is None else placed + timedelta(minutes=minutes)
    usual = {"side": side, "placed_at": placed, "removed_at": removed, "price": price, "quantity": 1}
    return _record(Order, code, day, usual | {"settles_on": day} | fields)


def repo(code, rate, day=MONDAY, days=1, **fields):
    usual = {"time": clock.at(day, 12), "rate": rate, "opens_on": day, "closes_on": day + timedelta(days)}
    return _record(RepoDeal, code, day, usual | fields)


def _record(model, code, day, fields):
    usual = {"instrument": instrument(code), "date": day, "number": next(_numbers), "amount": LARGE}
    return model.objects.create(**usual | fields)
