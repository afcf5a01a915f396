from datetime import date

import numpy as np
import pandas as pd
import pytest

from core.explain import SILENT, Listing, Trace
from marketdata.formulas.calendar import TradingCalendar
from valuation.formulas.repo import KEY_TENORS, RepoHistory, closing_days, indicative_rates, weigh_by_tenor

MONDAY, FRIDAY = date(2025, 6, 16), date(2025, 6, 20)
PLAIN = {
    "number": "1",
    "instrument": "A",
    "sample": "bonds",
    "currency": "KZT",
    "mode": "auction",
    "opens_in": 0,
}
COLUMNS = [*PLAIN, "term", "rate", "amount"]


def repo(term, rate, amount=1.0, **other):
    return PLAIN | {"term": term, "rate": rate, "amount": amount} | other


def rates(*repos, day=MONDAY, base=0.10, uncapped=(), final=(), trace=SILENT):
    def days(values):
        return np.array([np.broadcast_to(value, 7) for value in values], float).reshape(-1, 7)

    history = {"shares": RepoHistory(days([]), days([])), "bonds": RepoHistory(days(uncapped), days(final))}
    key_days = closing_days(day, TradingCalendar())
    result = indicative_rates(pd.DataFrame(repos, columns=COLUMNS), key_days, base, history, trace)
    return result.pivot(index="tenor", columns="sample", values="rate")


def test_a_repo_closes_on_the_first_trading_day_from_its_tenor():
    assert closing_days(FRIDAY, TradingCalendar()).tolist() == [3, 3, 3, 7, 14, 31, 90]


def test_rates_are_weighted_by_amount_in_each_column():
    rate, volume = weigh_by_tenor([1, 1, 7, 5], [0.1, 0.2, 0.3, 9], [3, 1, 2, 9], [1, 1, 7], [0, 0, 1, 1], 2)
    np.testing.assert_allclose(rate, [[0.125, np.nan], [0.125, np.nan], [np.nan, 0.3]])
    assert volume.tolist() == [[4, 0], [4, 0], [0, 2]]


def test_missing_tenors_are_interpolated_and_flat_beyond_the_last():
    result = rates(repo(1, 0.11, 100), repo(1, 0.15, 300), repo(7, 0.17))
    assert result["bonds"].tolist() == pytest.approx([0.14, 0.145, 0.15, 0.17, 0.17, 0.17, 0.17])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"mode": "nbk_basket"}, "In the National Bank's basket mode"),
        ({"mode": "negotiated"}, "Not in the continuous auction"),
        ({"currency": "USD"}, "Not in tenge"),
        ({"opens_in": 1}, "Opens on a later day"),
        ({"rate": 0.0999}, "Below the base rate"),
        ({"term": 5}, "Does not close on a key day"),
    ],
)
def test_a_repo_is_left_out_with_its_reason(change, reason):
    trace = Trace("bonds")
    result = rates(repo(1, 0.10), repo(1, 0.12), repo(1, 0.5) | change, trace=trace)
    assert result["bonds"].tolist() == pytest.approx([0.11] * 7)
    listing = next(entry for entry in trace.entries if isinstance(entry, Listing))
    assert [str(row[-1]) for row in listing.rows] == ["Used", "Used", reason]


def test_a_rate_is_capped_at_the_median_of_five_uncapped_days():
    earlier = [0.50, 0.50, 0.11, 0.19, 0.13, 0.12, 0.30]
    assert rates(repo(1, 0.25), uncapped=earlier, final=[0.11] * 7).at[1, "bonds"] == 0.13


def test_the_base_rate_wins_over_the_cap():
    assert rates(repo(1, 0.25), base=0.20, uncapped=[0.13], final=[0.13]).at[1, "bonds"] == 0.20


def test_tenors_that_close_together_take_the_shortest_ones_rate():
    median = [0.12, 0.13, 0.14, 0.2, 0.2, 0.2, 0.2]
    result = rates(repo(3, 0.15), day=FRIDAY, uncapped=[median], final=[median])
    assert result["bonds"].tolist() == pytest.approx([0.12, 0.12, 0.12, 0.15, 0.15, 0.15, 0.15])


def test_a_day_without_repos_keeps_the_last_rates_or_starts_at_the_base_rate():
    result = rates(uncapped=[0.30], final=[0.14])
    assert result["bonds"].tolist() == [0.14] * len(KEY_TENORS)
    assert result["shares"].tolist() == [0.10] * len(KEY_TENORS)


def test_certificates_weigh_both_samples_by_amount():
    result = rates(repo(1, 0.12, 300), repo(1, 0.16, 100, sample="shares"), repo(7, 0.12, 400))
    expected = [0.13, 0.12, (0.12 * 700 + 0.16 * 100) / 800]
    assert result.loc[[1, 7, 90], "certificates"].tolist() == pytest.approx(expected)
