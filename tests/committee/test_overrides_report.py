from datetime import date

import pytest

from committee.decisions.services import publish
from committee.overrides.queries import published_overrides
from core import clock
from marketdata.calendar.queries import trading_calendar
from tests.committee.limits import change, limits
from tests.history import AS_OF, listed, priced
from tests.support import adopt, approve, pass_proposal, put

MAY_12, JUNE_2 = date(2025, 5, 12), date(2025, 6, 2)


def overridden(staff, day, value, last_day=None, calculated=(10, 16, 5000)):
    with clock.travel(clock.at(day, 10)):
        proposal = limits(staff, ALFA=calculated)
        change(staff, proposal, value, last_day=last_day)
        return pass_proposal(proposal)


def traced(day):
    return [(each.size, each.days, each.status) for each in published_overrides(day)]


def test_an_override_lasts_until_it_expires_or_is_replaced(staff):
    overridden(staff, MAY_12, 15)
    overridden(staff, JUNE_2, 8, last_day=date(2025, 6, 5))
    assert traced(date(2025, 5, 20)) == [(-20, 0, "coming"), (50, 9, "in_force")]
    assert traced(date(2025, 6, 5)) == [(-20, 4, "in_force"), (50, 21, "replaced")]
    assert traced(AS_OF) == [(-20, 4, "expired"), (50, 21, "replaced")]


def test_days_under_a_temporary_value_do_not_count(staff):
    overridden(staff, MAY_12, 15)
    put("min_margin_rate", "stock", 30, date(2025, 5, 15), date(2025, 5, 24), instrument="ALFA")
    assert traced(date(2025, 5, 31)) == [(50, 3 + 7, "in_force")]


def test_an_override_counts_only_once_published_and_not_at_all_if_it_had_lapsed(staff, people):
    with clock.travel(clock.at(MAY_12, 10)):
        proposal = limits(staff)
        change(staff, proposal, 15, last_day=date(2025, 5, 13))
        approve(proposal)
    assert traced(JUNE_2) == []
    with clock.travel(clock.at(JUNE_2, 10)):
        publish(people.secretary, proposal)
    assert traced(AS_OF) == [(50, 0, "expired")]


@pytest.mark.parametrize(("value", "breaches", "avoided", "added"), [(15, 0, 2, 0), (4, 4, 0, 2)])
def test_breaches_are_counted_over_the_overrides_own_days(
    staff, staff_client, value, breaches, avoided, added
):
    """With no daily rule the rate is the minimum, and each fall breaches the two days before it.

    The falls are of 20 percent before the override, then of 12.5 and of 5 within it. Its ten trading days,
    19 to 30 May, have the rates calculated from 16 to 29 May.
    """
    adopt("stock", use_ewma=False)
    falls = {date(2025, 5, 6): 80, date(2025, 5, 21): 70, date(2025, 5, 28): 66.5}
    days = trading_calendar().last_days(AS_OF, 60).tolist()
    priced(
        listed("ALFA"),
        [min([100, *(price for since, price in falls.items() if day >= since)]) for day in days],
    )
    overridden(staff, date(2025, 5, 19), value, last_day=date(2025, 5, 30))
    with clock.travel(clock.at(AS_OF, 19)):
        (row,) = staff_client.get("/work/overrides/", {"format": "json"}).json()["results"]
        page = staff_client.get("/work/overrides/", {"sort": "-size"}).text
    assert (row["days_in_force"], row["days_tested"], row["less_strict"]) == (12, 10, value < 10)
    assert (row["breaches"], row["breaches_as_calculated"]) == (breaches, 2)
    assert (row["coverage"], row["coverage_as_calculated"]) == (100 - 10 * breaches, 80)
    assert (row["average_rate"], row["average_rate_as_calculated"]) == pytest.approx((value, 10))
    assert f"<b>{avoided}</b>Breaches avoided" in page
    assert f"<b>{added}</b>Breaches added" in page


def test_an_override_with_no_prices_yet_is_listed_without_an_outcome(staff, staff_client):
    listed("ALFA")
    overridden(staff, clock.today(), 15)
    (row,) = staff_client.get("/work/overrides/", {"format": "json"}).json()["results"]
    assert (row["days_in_force"], row["breaches"]) == (1, None)
