"""Beyond rounding, a split, a payment or a renaming changes neither volatility nor what a holder has.

Each security has a twin with the same returns, to which nothing happens.
"""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.runs.services import load_results
from core import clock
from core.access import SYSTEM
from marketdata.formulas.calendar import TradingCalendar
from marketdata.history.models import Price, Split
from marketdata.instruments.renaming import rename_security
from riskparams.backtests.loading import Ground
from riskparams.daily.queries import day_runs
from riskparams.formulas.backtest import replay
from riskparams.register.queries import snapshot
from riskparams.reviews.services import calculate_review
from tests.history import listed, wandering
from tests.register import put
from tests.riskparams.actions.test_payments import amortising
from tests.stock_market import figures, run
from tests.trading import MONDAY, TUESDAY, WEDNESDAY
from valuation.formulas.actions import between

DAYS = TradingCalendar.kazakhstan().last_days(WEDNESDAY, 80)
ACTION_DAYS = [date(2025, 5, 12), date(2025, 6, 14), MONDAY, TUESDAY, WEDNESDAY, date(2025, 6, 19)]
"""In the history, on a Saturday, on each day run, and on the last day of applying."""


def record(owner, prices, traded, quantity=1000.0):
    Price.objects.bulk_create(
        Price(instrument=owner, date=day, price=price, high=price * 1.004, low=price * 0.997, quantity=count)
        for day, price, count, kept in zip(
            DAYS.tolist(), prices, np.broadcast_to(quantity, 80), traded, strict=True
        )
        if kept
    )


def test_in_the_daily_run_the_review_and_the_backtest(market):
    random, cases = np.random.default_rng(13), {}
    for number, day in enumerate(ACTION_DAYS):
        traded = np.append(True, random.random(79) < 0.75)
        prices = pd.Series(np.multiply(wandering(80, number), 20)).where(traded).ffill().to_numpy()
        after, ratio = np.datetime64(day) <= DAYS, float(random.choice([0.1, 1.5, 4, 10]))
        left = 1 - 255 / prices[~after][-1]
        record(listed(f"TWIN{number}"), prices, traded)
        record(listed(f"OLD{number}"), prices, traded)
        record(amortising(day, f"PAYS{number}"), np.where(after, prices * left, prices), traded)
        share = listed(f"SPLIT{number}")
        record(share, np.where(after, prices / ratio, prices), traded, np.where(after, 1000 * ratio, 1000))
        Split.objects.create(instrument=share, date=day, ratio=ratio)
        put("concentration_limit", "stock", 100, instrument=share.code)
        cases[number] = day, ratio, left

    for today in (MONDAY, TUESDAY, WEDNESDAY):
        for number in range(today.day - 16, len(cases), 3):
            rename_security(SYSTEM, f"OLD{number}", new_code=f"NEW{number}", reason="New name")
        run(today)
        [stored] = day_runs("stock", day=today, published=False)
        ewma, values = load_results(stored)["state"]["margins"]["ewma"], snapshot("stock", stored.applies_on)
        for number, (day, ratio, left) in cases.items():
            done, twin = day <= stored.applies_on, figures(f"TWIN{number}", today, published=False)
            # A holder has more shares, or has put the payment back into the bond.
            for name, held in (
                ("SPLIT", ratio if done else 1),
                ("PAYS", 1 / left if done else 1),
                ("OLD", 1),
            ):
                own = figures(f"{name}{number}", today, published=False)
                assert ewma[own.instrument.code] == pytest.approx(ewma[f"TWIN{number}"], abs=2e-5)
                assert (own.margin_rate, own.concentration_rate) == (
                    twin.margin_rate,
                    twin.concentration_rate,
                )
                for figure in ("price", "range_1_low", "range_2_high", "corridor_high"):
                    assert float(getattr(own, figure)) * held == pytest.approx(
                        float(getattr(twin, figure)), abs=0.15
                    )
            assert values.value("concentration_limit", instrument=f"SPLIT{number}") == 100 * (
                ratio if done else 1
            )

    with clock.travel(clock.at(WEDNESDAY, 20)):
        items = {
            (each.instrument, each.parameter): each.value
            for each in calculate_review("stock", WEDNESDAY).items
        }
        [part] = Ground("stock", as_of=WEDNESDAY).parts(80)
    moves = pd.DataFrame(
        replay(part.history, part.settings, 0.05).move, columns=part.history.panel.instruments
    )
    for number, (_day, ratio, _left) in cases.items():
        for name in ("SPLIT", "PAYS", "NEW"):
            assert (
                items[f"{name}{number}", "min_margin_rate"] == items[f"TWIN{number}", "min_margin_rate"] > 0
            )
            np.testing.assert_allclose(moves[f"{name}{number}"], moves[f"TWIN{number}"], atol=1e-4)
        limit, twins = (float(items[f"{name}{number}", "concentration_limit"]) for name in ("SPLIT", "TWIN"))
        assert limit == pytest.approx(twins * ratio, abs=1)


@given(st.lists(st.tuples(st.floats(0.01, 100), st.floats(0, 50)), min_size=1, max_size=5), st.floats(1, 1e6))
def test_a_holders_units_and_cash_are_worth_the_old_price_after_any_actions(actions, price):
    frame = pd.DataFrame(actions, columns=["ratio", "paid"]).assign(instrument="A", date=DAYS[: len(actions)])
    units, cash = 1.0, 0.0
    for ratio, paid in actions:
        units, cash = units * ratio, cash + units * paid
    restated = between(frame, ["A", "B"], DAYS[0] - 1, DAYS[-1]).applied(price)
    assert [units * restated[0] + cash, restated[1]] == pytest.approx([price, price], rel=1e-4)
