"""Histories that stop, start late, or resume after a long time."""

import io
from datetime import date

import pandas as pd
import pytest
from django.core.management import call_command

from marketdata.formulas.calendar import TradingCalendar
from marketdata.formulas.gaps import restarts
from marketdata.formulas.series import build_panel
from riskparams.formulas.backtest import PARAMETERS, History, Settings, replay
from riskparams.register.snapshot import Snapshot
from riskparams.reviews.services import calculate_review
from tests.history import AS_OF, listed, priced, swinging, zigzag
from tests.kaserisk_site.calc.test_limits_and_backtest import calc
from tests.register import put
from tests.stock_market import LAST_PRICED, figures, run
from tests.trading import MONDAY, TUESDAY, WEDNESDAY, deal, reference

CALENDAR = TradingCalendar.kazakhstan()


def rows(gap):
    """Ten days at 100, `gap` trading days without a price, and sixty days around 800."""
    days = CALENDAR.last_days(AS_OF, 70 + gap)
    prices = [100] * 10 + [8 * price for price in zigzag(1)]
    return pd.DataFrame({"instrument": "GAP", "date": [*days[:10], *days[-60:]], "price": prices})


@pytest.mark.parametrize("start", [None, CALENDAR.shift(AS_OF, -70), CALENDAR.shift(AS_OF, -59)])
def test_a_series_restarts_only_after_more_than_the_period_without_a_price(start):
    for gap, expected in ((250, 0), (251, 1)):
        assert restarts(build_panel(rows(gap), CALENDAR, start=start), CALENDAR, 250).sum() == expected


def test_calc_and_the_backtest_treat_the_new_stretch_as_a_series_of_its_own(tmp_path):
    for name, frame in (("whole", rows(251)), ("late", rows(251)[10:])):
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    (whole, notes), (late, _) = (calc("margins", tmp_path / f"{name}.csv") for name in ("whole", "late"))
    pd.testing.assert_frame_equal(whole.tail(58).reset_index(drop=True), late)
    assert "GAP starts again on 2025-03-13" in str(notes)
    assert calc("limits", tmp_path / "whole.csv")[0]["min_margin_rate"].tolist() == [3]  # 2.326 * 1%

    settings = Settings({name: Snapshot("stock", AS_OF).number(name) for name in PARAMETERS})
    replayed = replay(History(build_panel(rows(251), CALENDAR), CALENDAR), settings, 0.0)
    assert (replayed.rate[-58:, 0] * 100).tolist() == pytest.approx(late["margin_rate"].tolist())
    assert replayed.move[replayed.tested].max() == 0  # a zigzag is back after two days


def test_kaspi_is_not_held_at_full_margin_by_two_prices_34_months_apart(real_data):
    result, _notes = calc("margins", real_data / "kase_shares.csv", "--instrument", "KSPI")
    assert result.loc[result["date"] >= "2021-07-15", "margin_rate"].max() < 100
    assert result["margin_rate"].iloc[-1] < 20


def test_the_daily_run_restarts_a_share_that_wakes_though_it_was_valued_every_day(market):
    put("history_days", "stock", 20)
    reference("mci", 4000)
    long_ago = date(2025, 4, 1)
    priced(listed("SHORT"), [100], date(2025, 6, 2))
    for code in ("GAP", "SHORT"):
        listed(code)
        deal(code, 100, long_ago)
        deal(code, 800, TUESDAY)
    run(long_ago)
    run(MONDAY, WEDNESDAY)
    assert figures("SHORT", TUESDAY, published=False).margin_rate == 100
    found = [figures("GAP", day, published=False) for day in (MONDAY, TUESDAY, WEDNESDAY)]
    assert [(row.price, row.margin_rate) for row in found] == [(100, 10), *[(800, 10)] * 2]


def test_the_committee_can_restart_a_series_or_set_its_preliminary_rate(market):
    for code in ("KEPT", "NEW", "SET"):
        priced(listed(code), [50] * 5 + [100] * 295, LAST_PRICED)  # the old jump holds the rate up
    put("series_start", "stock", "2025-01-06", WEDNESDAY, instrument="NEW")
    put("preliminary_rate", "stock", 20, WEDNESDAY, WEDNESDAY, instrument="SET")
    run(MONDAY, WEDNESDAY)
    kept = [figures("KEPT", day, published=False).margin_rate for day in (MONDAY, TUESDAY, WEDNESDAY)]
    assert min(kept) > 25
    for day in (TUESDAY, WEDNESDAY):
        assert figures("NEW", day, published=False).margin_rate == 10
        assert figures("SET", day, published=False).margin_rate in (19, 20)  # it may go on falling by a step


@pytest.mark.django_db
def test_a_review_flags_what_rests_on_old_prices_and_names_the_last_day():
    for code, age in (("FRESH", 20), ("STALE", 21)):
        swinging(listed(code), 3, end=CALENDAR.shift(AS_OF, -age), quantity=10)
    priced(listed("GONE"), [100], date(2020, 1, 6))
    gap = listed("GAP")
    for _code, day, price in rows(251).itertuples(index=False):
        gap.prices.create(date=day, price=price)
    flags = {}
    for item in calculate_review("stock", AS_OF).items:
        flags.setdefault(item.instrument, []).append(" ".join(map(str, item.flags)))
    assert flags["FRESH"] == [""] * 3
    assert all("The last price is of 2025-05-14" in each for each in flags["STALE"])
    assert all("The last price is of 2020-01-06" in each for each in flags["GONE"])
    assert flags["GAP"][0].startswith("The series starts again on 2025-03-13")
    assert "moved from" not in flags["GAP"][0]

    gap.prices.all().delete()
    call_command("review", "--market", "stock", "--as-of", AS_OF, stdout=(out := io.StringIO()))
    assert "\nThe last price is of 2025-05-15." in out.getvalue()


def test_a_deal_in_one_security_does_not_hide_anothers_close(market):
    reference("mci", 4000)
    priced(listed("BETA"), [100, 104], MONDAY)
    deal("ALFA", 1000)
    run(MONDAY)
    assert figures("BETA").price == 104
