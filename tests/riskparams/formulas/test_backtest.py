from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from marketdata.formulas.calendar import TradingCalendar
from marketdata.formulas.series import build_panel, other_venues
from riskparams.catalogue import CATALOGUE
from riskparams.formulas.backtest import PARAMETERS, History, Settings, Side, replay, score
from riskparams.formulas.calibration import SEARCHED, Grid, outcomes, tally
from riskparams.formulas.deadlines import next_deadline
from riskparams.formulas.quarterly import minimum_rates

CALENDAR = TradingCalendar()
DEFAULTS = Settings({name: CATALOGUE[name].to_formula(CATALOGUE[name].default) for name in PARAMETERS})
GRID = Grid(weight_up=(0.03, 0.2), weight_down=(0.03, 0.1), no_decrease_days=(1, 10), margin_floor=(0, 0.085))


def random_rows(seed=1, days=330):
    random, dates = np.random.default_rng(seed), pd.bdate_range("2023-01-02", periods=days)
    series = (("A", "KASE", 0.01), ("B", "KASE", 0.02), ("A", "LSE", 0.03))
    walks = [
        {
            "instrument": code,
            "venue": venue,
            "price": 100 * np.exp(np.cumsum(random.standard_t(4, days) * size)),
        }
        for code, venue, size in series
    ]
    return pd.concat([pd.DataFrame({**walk, "date": dates}) for walk in walks], ignore_index=True)


def history_of(rows, end=None):
    others = other_venues(rows, end=end) if "venue" in rows else None
    return History(build_panel(rows, CALENDAR, end=end), CALENDAR, others)


def shocked_after(rows, day):
    later = rows["date"] > pd.Timestamp(day)
    return rows.assign(
        price=rows["price"] * np.where(later, np.random.default_rng(9).uniform(0.5, 2, len(rows)), 1)
    )


@pytest.mark.parametrize("day", [date(2023, 6, 14), date(2023, 6, 15), date(2023, 11, 1)])
@pytest.mark.parametrize("brakes", [{}, {"stress_weight": 0.25, "long_floor": True}])
def test_changing_later_prices_changes_no_earlier_rate(day, brakes):
    rows, settings = random_rows(), DEFAULTS.changed(**brakes)
    real, altered = (replay(history_of(each), settings) for each in (rows, shocked_after(rows, day)))
    known = real.days <= np.datetime64(day)
    assert not np.isnan(real.rate[known][-1]).any()
    np.testing.assert_array_equal(altered.rate[known], real.rate[known])
    assert (altered.rate[~known] != real.rate[~known]).any()


def test_the_minimum_is_what_a_review_on_the_last_deadline_would_have_found_on_every_venue():
    rows = random_rows()
    replayed = replay(history_of(rows), DEFAULTS)
    then = history_of(rows, date(2023, 9, 15))
    reviewed = minimum_rates(then.panel, then.others, DEFAULTS.fundamentals)
    quarter = (replayed.days > np.datetime64("2023-09-15")) & (replayed.days <= np.datetime64("2023-12-15"))
    assert reviewed.venue[0] == "LSE"
    assert (replayed.minimum[quarter] == reviewed.margin.rate).all()
    assert np.isnan(replayed.rate[replayed.days <= np.datetime64("2023-03-15")]).all()


def test_a_fall_breaches_the_long_side_and_a_rise_the_short_and_a_move_of_exactly_the_rate_neither():
    prices = [100, 100, 100, 100, 100, 89, 100, 100, 110, 110]
    rows = pd.DataFrame(
        {"instrument": "A", "date": pd.bdate_range("2024-01-01", periods=10), "price": prices}
    )
    history, fixed = history_of(rows), DEFAULTS.changed(use_ewma=False)
    replayed = replay(history, fixed, minimum=0.10)
    assert np.flatnonzero(replayed.breaches(Side.LONG)).tolist() == [3]  # 100 to 89
    assert np.flatnonzero(replayed.breaches(Side.SHORT)).tolist() == [5]  # 89 to 100
    result = score(replayed, history, fixed)
    assert result[["side", "days", "breaches"]].to_numpy().tolist() == [["long", 6, 1], ["short", 6, 1]]
    assert result["average_rate"].tolist() == pytest.approx([0.10, 0.10])


def test_one_more_day_does_not_move_the_windows_that_are_tested():
    history = history_of(random_rows())
    replayed = replay(history, DEFAULTS, minimum=0.0)
    counts = [
        score(replayed.last(days), history, DEFAULTS)["window_breaches"] for days in range(300, 290, -1)
    ]
    assert counts[0].sum() > 0
    assert (np.diff(counts, axis=0) <= 0).all()


def test_an_instruments_own_value_outlives_a_change_of_the_markets():
    settings = replace(DEFAULTS, own={"margin_floor": np.array([np.nan, 0.3])}).changed(margin_floor=0.2)
    assert settings.read("margin_floor").tolist() == [0.2, 0.3]


def test_each_candidate_scores_what_a_backtest_of_its_own_would():
    history, later_from = history_of(random_rows()), date(2024, 1, 1)
    candidates = GRID.candidates(DEFAULTS)
    result = outcomes(candidates, tally(history, DEFAULTS, candidates, later_from), 0.99)
    assert len(result) == 1 + 3 * 4
    for _, row in result.iloc[::3].iterrows():
        alone = replay(history, DEFAULTS.changed(**row[list(SEARCHED)]))
        later = alone.since(later_from)
        assert row["later_rate"] == pytest.approx(later.rate[later.tested].mean())
        assert row["later_long"] == pytest.approx(1 - later.breaches(Side.LONG).sum() / later.tested.sum())


def test_the_suggestion_is_the_cheapest_that_reaches_the_confidence_on_the_earlier_days_alone():
    def search(rows):
        candidates = GRID.candidates(DEFAULTS)
        return outcomes(candidates, tally(history_of(rows), DEFAULTS, candidates, date(2024, 1, 1)), 0.99)

    result, altered = search(random_rows()), search(shocked_after(random_rows(), date(2023, 12, 31)))
    enough = result[(result["earlier_long"] >= 0.99) & (result["earlier_short"] >= 0.99)]
    assert result.loc[result["suggested"], "earlier_rate"].tolist() == [enough["earlier_rate"].min()]
    pd.testing.assert_frame_equal(
        altered.filter(regex="earlier|suggested"), result.filter(regex="earlier|suggested")
    )


def test_nothing_is_suggested_when_no_candidate_reaches_the_confidence():
    totals = np.array([[[100, 5, 0, 10], [50, 0, 0, 5]]], dtype=float)
    assert not outcomes(GRID.candidates(DEFAULTS)[:1], totals, 0.99)["suggested"].any()


def test_the_next_deadline_is_the_15th_of_the_quarters_last_month():
    days = (date(2024, 1, 1), date(2024, 6, 15), date(2024, 12, 16))
    assert list(map(next_deadline, days)) == [date(2024, 3, 15), date(2024, 6, 15), date(2025, 3, 15)]
