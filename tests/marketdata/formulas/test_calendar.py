from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InvalidInput
from marketdata.formulas.calendar import TradingCalendar

KZ = TradingCalendar.kazakhstan()


def test_a_working_sunday_trades_and_the_friday_it_replaces_does_not():
    assert KZ.between(date(2025, 1, 1), date(2025, 1, 8)).tolist() == [
        date(2025, 1, 5),
        date(2025, 1, 6),
        date(2025, 1, 8),
    ]


def test_closed_days_are_counted_with_and_without_weekends():
    # Nowruz 2024: Thursday 21 and Friday 22 March, the weekend, and Monday 25.
    assert KZ.closed_between(date(2024, 3, 20), date(2024, 3, 26)) == 5
    assert KZ.closed_between(date(2024, 3, 20), date(2024, 3, 26), weekends=False) == 3


def test_the_data_calendar_is_the_files_dates_then_monday_to_friday():
    calendar = TradingCalendar.named("data", [date(2024, 3, 2), date(2024, 3, 7)])
    assert calendar.between(date(2024, 3, 2), date(2024, 3, 11)).tolist() == [
        date(2024, 3, day) for day in (2, 7, 8, 11)
    ]


def test_amendments_open_and_close_days_and_survive_storage():
    changes = {date(2024, 3, 8): True, date(2024, 3, 9): True, date(2024, 3, 11): False}
    calendar = TradingCalendar.from_json(KZ.amended(changes).to_json())
    assert calendar.last_days(date(2024, 3, 12), 3).tolist() == [date(2024, 3, day) for day in (8, 9, 12)]


def test_a_date_outside_the_calendar_is_named():
    with pytest.raises(InvalidInput, match="1024-03-01"):
        KZ.trades_on(np.array(["2024-03-01", "1024-03-01"], "datetime64[D]"))


@given(st.dates(date(2010, 1, 1), date(2030, 1, 1)), st.integers(-12, 12))
def test_shifting_agrees_with_walking_day_by_day(day, count):
    walked = day
    for _ in range(abs(count)):
        walked += timedelta(np.sign(count).item())
        while not KZ.is_trading(walked):
            walked += timedelta(np.sign(count).item())
    while not KZ.is_trading(walked):
        walked -= timedelta(1)
    assert KZ.shift(day, count) == walked
