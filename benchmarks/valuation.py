"""A day's valuation at full size, from the database to the stored prices.

Half of the securities are shares and half are bonds of up to ten years, in groups of ten. Each of two days
has 100 deals and orders for every security, over three settlement days. The second day is measured, so that
it has earlier prices and earlier deals to read. The market has 200 securities, then 2,000, on SQLite.
Memory is the process's peak, set-up included.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import numpy as np

from benchmarks.harness import Result, peak_gigabytes, scratch_database, seconds

DAYS = (date(2025, 6, 16), date(2025, 6, 17))
SMALL, FULL = 200, 2_000
DEALS_EACH, ORDERS_EACH = 40, 60
PARAMETERS = {
    "min_amount_mci": 1000,
    "min_order_minutes": 30,
    "max_sample_size": 10,
    "spread_period_days": 90,
    "min_group_deals": 5,
}


def run() -> list[Result]:
    with scratch_database():
        _reference_data()
        _add_securities(range(SMALL))
        few_queries, _ = _value()
        _add_securities(range(SMALL, FULL))
        queries, taken = _value()
    size = f"{FULL:,} securities, {FULL * (DEALS_EACH + ORDERS_EACH):,} deals and orders"
    return [
        Result("Valuation: peak memory", peak_gigabytes(), "GB", at_most=1, detail=f"{size}; {taken:.1f} s"),
        Result(
            f"Valuation: queries with {FULL:,} securities against {SMALL}",
            queries / few_queries,
            at_most=1,
            detail=f"{queries} and {few_queries}",
        ),
    ]


def _value() -> tuple[int, float]:
    """The number of queries and the seconds that the second day takes."""
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    from core.access import SYSTEM
    from marketdata.formulas.calendar import TradingCalendar
    from valuation.prices.services import value_securities

    def value(day: date) -> None:
        outcome = value_securities(SYSTEM, day, TradingCalendar(), PARAMETERS, {})
        if outcome.failures:
            raise RuntimeError(f"Some securities were not valued: {outcome.failures}")

    value(DAYS[0])
    with CaptureQueriesContext(connection) as captured:
        taken = seconds(lambda: value(DAYS[1]), repeat=1)
    return len(captured), taken


def _reference_data() -> None:
    from core.access import SYSTEM
    from marketdata.formulas.calendar import TradingCalendar
    from marketdata.reference.models import ReferenceValue
    from valuation.curves.models import PublishedCurve
    from valuation.curves.services import build_curves
    from valuation.rates.services import calculate_repo_rates

    for series, value in (("mci", 4000), ("base_rate", 15)):
        ReferenceValue.objects.create(series=series, date=DAYS[0], value=value)
    PublishedCurve.objects.create(currency="KZT", date=DAYS[0], beta0=12, beta1=2, beta2=-1, tau=2)
    build_curves(SYSTEM, DAYS[0])
    for day in DAYS:
        calculate_repo_rates(SYSTEM, day, TradingCalendar())


def _add_securities(numbers: range) -> None:
    from core.bulk import insert_rows
    from marketdata.instruments.models import Instrument
    from marketdata.trading.models import Deal, Order
    from valuation.bond_groups.models import GroupChange
    from valuation.bonds.models import BondTerms

    added = Instrument.objects.bulk_create(
        Instrument(code=f"S{number:05}", kind="bond" if number % 2 else "share") for number in numbers
    )
    bonds = added[1::2]
    terms = {"face_value": 1000, "day_count": "30E/360", "coupon_type": "fixed", "coupon": 15, "frequency": 2}
    BondTerms.objects.bulk_create(
        BondTerms(
            instrument=bond,
            issue_date=date(2020, 1, 1),
            maturity=DAYS[1] + timedelta(90 + bond.pk * 37 % 3500),
            **terms,
        )
        for bond in bonds
    )
    GroupChange.objects.bulk_create(
        GroupChange(instrument=bond, group=f"G{bond.pk // 20}", effective_from=DAYS[0], cause="decision")
        for bond in bonds
    )
    ids = [each.pk for each in added]
    common = ["date", "instrument", "number", "currency", "mode", "price", "quantity", "amount", "settles_on"]
    insert_rows(Deal, [*common, "time"], _trades(ids, DEALS_EACH), prepared=True)
    orders = ((*row, ("buy", "sell")[at % 2]) for at, row in enumerate(_trades(ids, ORDERS_EACH)))
    insert_rows(Order, [*common, "placed_at", "side"], orders, prepared=True)


def _trades(ids: list[int], each: int) -> Iterator[tuple[Any, ...]]:
    """Rows as SQLite takes them, with moments in UTC."""
    random = np.random.default_rng(each)
    moments = [f"{hour:02}:{minute:02}:00" for hour in range(6, 12) for minute in range(60)]
    for day in DAYS:
        days = [str(day + timedelta(later)) for later in range(3)]
        for pk in ids:
            for number, (price, size, moment) in enumerate(random.random((each, 3)).tolist()):
                terms = (round(97 + 4 * price, 4), 1.0, 1e6 + 3e7 * size, days[number % 3])
                yield (
                    days[0],
                    pk,
                    str(number),
                    "KZT",
                    "open",
                    *terms,
                    f"{days[0]} {moments[int(moment * 360)]}",
                )
