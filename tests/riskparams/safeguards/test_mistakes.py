"""Ordinary mistakes in each kind of input: none that moves a figure past the thresholds publishes itself."""

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InvalidInput
from riskparams.daily.results import DefaultRate, Figures
from tests.files import ingest
from tests.guarded_market import CLOSES, run
from tests.trading import FRIDAY, MONDAY, TUESDAY
from valuation.curves.queries import latest_curves
from valuation.fixings.queries import current_fixings
from valuation.rates.models import IndicativeRepoRate

LIMIT, POINTS = 0.30, 5  # three times the margin rate of 10 percent; the dollar's limit is lower


def files():
    """Monday's right files: each kind's header, and rows whose last cell is the number that matters."""
    near = {code: close + 0.5 for code, close in CLOSES.items()}
    deals = {**{code: near[code] for code in list(near)[:3]}, "USDKZT_TOM": 501}
    return {
        "prices": ("date,instrument,price", [[MONDAY, code, price] for code, price in near.items()]),
        "deals": (
            "time,instrument,number,quantity,price",
            [[f"{MONDAY} 10:40", code, n, 10**7, price] for n, (code, price) in enumerate(deals.items())],
        ),
        "orders": (
            "placed_at,instrument,number,side,quantity,price",
            [
                [f"{MONDAY} 11:00", "HSBK", n, side, 10**7, price]
                for n, side, price in ((1, "buy", 268), (2, "sell", 269))
            ],
        ),
        "repo-deals": (
            "time,instrument,number,opens_on,closes_on,amount,rate",
            [[f"{MONDAY} 12:00", "HSBK", 1, MONDAY, TUESDAY, 10**9, 15.5]],
        ),
        "official-rates": ("date,currency,value", [[MONDAY, "USD", 500.5], [TUESDAY, "USD", 501]]),
        "base-rate": ("date,value", [[MONDAY, 16]]),
        "sofr": ("date,value", [[MONDAY, 4.3]]),
        "curve-parameters": ("date,currency,tau,beta1,beta2,beta0", [[MONDAY, "KZT", 1, 0, 0, 0.141]]),
    }


def scaled(rows, at, factor):
    rows[at][-1] = round(rows[at][-1] * factor, 6)


def whole_file_scaled(rows, at, factor):
    for each in range(len(rows)):
        scaled(rows, each, factor)


def cut_short(rows, at, factor):
    del rows[max(at, 1) :]


def repeated(rows, at, factor):
    rows.extend([list(row) for row in rows[at:]])


def other_instrument(rows, at, factor):
    rows[at][-1], rows[at - 1][-1] = rows[at - 1][-1], rows[at][-1]


def other_day(rows, at, factor):
    for row in rows:
        row[0] = str(row[0]).replace(str(MONDAY), str(FRIDAY))


def unrecorded_split(rows, at, factor):
    scaled(rows, at, 1 / 2)


MISTAKES = [scaled, whole_file_scaled, cut_short, repeated, other_instrument, other_day, unrecorded_split]


def public(day):
    """The day's public prices and exchange rates, and its public interest rates."""
    own = {"run__as_of": day, "run__published_at__isnull": False}
    prices = dict(Figures.objects.filter(**own).exclude(price=None).values_list("instrument__code", "price"))
    prices |= {row.window: row.rate for row in current_fixings().filter(date=day, window="day") if row.rate}
    rates = {
        (row.run.market, row.currency, row.counterparty): row.rate
        for row in DefaultRate.objects.filter(**own)
    }
    rates |= {(row.sample, row.tenor): row.rate for row in IndicativeRepoRate.objects.filter(**own)}
    rates |= {row.currency: row.beta0 for row in latest_curves(day, published=True)}
    return prices, rates


def monday(mistake=None, kind="", at=0, factor=1):
    with transaction.atomic():
        for name, (header, rows) in files().items():
            if name == kind:
                mistake(rows, at % len(rows), factor)
            try:
                ingest(name, "\n".join([header, *(",".join(map(str, row)) for row in rows)]))
            except InvalidInput:
                assert name == kind
        batch = run()
        held, published = [str(each.words) for each in batch.findings.filter(is_new=True)], public(MONDAY)
        transaction.set_rollback(True)
    return held, published


@pytest.mark.any_database
def test_no_mistake_that_moves_a_figure_too_far_publishes_itself(dollar, shares):
    held, (right_prices, right_rates) = monday()
    assert held == []
    outcomes = set()

    def check(kind, mistake, at, factor):
        held, (prices, rates) = monday(mistake, kind, at, factor)
        outcomes.add(bool(held))
        assert all(abs(price / right_prices[code] - 1) <= LIMIT for code, price in prices.items())
        assert all(abs(float(rate) - float(right_rates[key])) <= POINTS + 0.5 for key, rate in rates.items())

    for kind in files():
        check(kind, whole_file_scaled, 0, 0.01)

    @settings(max_examples=14)
    @given(
        st.sampled_from(list(files())),
        st.sampled_from(MISTAKES),
        st.integers(0, 9),
        st.sampled_from([0.001, 0.1, 10, 100]),
    )
    def drawn(kind, mistake, at, factor):
        check(kind, mistake, at, factor)

    drawn()
    assert True in outcomes
