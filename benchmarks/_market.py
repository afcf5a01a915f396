"""A synthetic market of shares and bonds, which trades every day and publishes each of them."""

from datetime import date, timedelta

import numpy as np

from marketdata.formulas.calendar import TradingCalendar

LAST_DAY = date(2025, 6, 20)
CALENDAR = TradingCalendar.kazakhstan()


def store_market(shares: int, bonds: int, days: list[date]) -> None:
    """Each security has a price and a deal on each of `days`. Bonds of up to 11 years form groups of 20."""
    from django.db import connection, transaction

    from audit.trail.services import EVENT_KINDS, record
    from core import clock
    from core.access import SYSTEM
    from core.bulk import insert_rows
    from marketdata.history.models import Price
    from marketdata.instruments.models import BEGINNING, Instrument, TPlusChange
    from marketdata.reference.models import ReferenceValue
    from marketdata.trading.models import Deal
    from tests.register import adopt
    from valuation.bond_groups.models import GroupChange
    from valuation.bonds.models import BondTerms
    from valuation.curves.models import PublishedCurve

    terms = {"face_value": 1000, "day_count": "30E/360", "coupon_type": "fixed", "coupon": 15, "frequency": 2}
    utc = "+00" if connection.vendor == "postgresql" else ""
    with transaction.atomic():
        listed = Instrument.objects.bulk_create(
            Instrument(code=f"S{number:05}", kind="share" if number < shares else "bond")
            for number in range(shares + bonds)
        )
        TPlusChange.objects.bulk_create(
            TPlusChange(instrument=each, effective_from=BEGINNING, t_plus=True) for each in listed
        )
        BondTerms.objects.bulk_create(
            BondTerms(
                instrument=bond,
                issue_date=date(2020, 1, 1),
                maturity=LAST_DAY + timedelta(400 + bond.pk * 37 % 3400),
                **terms,
            )
            for bond in listed[shares:]
        )
        GroupChange.objects.bulk_create(
            GroupChange(instrument=bond, group=f"G{at // 20}", effective_from=days[0], cause="decision")
            for at, bond in enumerate(listed[shares:])
        )
        with clock.travel(clock.at(days[0])):
            record(SYSTEM, EVENT_KINDS["groups.decided"], seals=GroupChange.objects.all())
        ReferenceValue.objects.bulk_create(
            ReferenceValue(series=series, currency=currency, date=day, value=value)
            for day in days
            for series, currency, value in (
                ("mci", "KZT", 4000),
                ("base_rate", "KZT", 14),
                ("overnight", "USD", 4),
                ("official_rate", "USD", 500),
            )
        )
        PublishedCurve.objects.bulk_create(
            PublishedCurve(currency="KZT", date=day, beta0=12 + at % 7 / 50, beta1=0.1, beta2=0, tau=2)
            for at, day in enumerate(days)
        )
        noise = np.random.default_rng(1).normal(0, 0.002, (len(listed), len(days)))
        prices = np.vstack([1000 * np.exp(noise[:shares].cumsum(axis=1)), 100 + 20 * noise[shares:]]).round(2)
        rows = [
            (each.pk, "KASE", day.isoformat(), price, 500.0)
            for each, series in zip(listed, prices.tolist(), strict=True)
            for day, price in zip(days, series, strict=True)
        ]
        insert_rows(Price, ["instrument", "venue", "date", "price", "quantity"], rows, prepared=True)
        deals = (
            (pk, day, f"{day} 08:00:00{utc}", day, price, "1", "KZT", "open", 1e4, 1e7)
            for pk, _venue, day, price, _quantity in rows
        )
        names = "instrument date time settles_on price number currency mode quantity amount"
        insert_rows(Deal, names.split(), deals, prepared=True)
    with clock.travel(clock.at(days[0])):
        adopt("stock", min_margin_rate=5, min_concentration_rate=8, min_rate_rise=2, min_rate_fall=2)


def run_day(day: date) -> None:
    """The whole end-of-day job, on the day's evening. It must publish itself."""
    from core import clock
    from core.access import SYSTEM
    from riskparams.daily.history import failures_of
    from riskparams.daily.models import EndOfDay
    from riskparams.daily.services import run_days

    with clock.travel(clock.at(day, 19)):
        run_days(SYSTEM, day)
    version = EndOfDay.objects.filter(date=day).latest("version")
    if version.published_at is None:
        raise RuntimeError(f"{day} was not published: {failures_of(version)[:3]} {version.unadopted}")
