from datetime import date
from decimal import Decimal

import pytest

from audit.runs.services import explain, load_results, replay
from core.access import SYSTEM
from core.explain import Step
from marketdata.importing.services import import_bytes
from marketdata.reference.models import ReferenceValue
from riskparams.daily.participants import own_figures
from riskparams.daily.queries import default_rates, terms_in_force
from riskparams.reviews.services import calculate_review
from tests.files import ingest
from tests.fx_market import CALENDAR, MINIMUMS, bound, figures, fx_market, run, run_of
from tests.register import adopt, put
from tests.trading import MONDAY, TUESDAY, WEDNESDAY, deal, instrument, reference

pytestmark = pytest.mark.django_db


def near(*values, places=4):
    return pytest.approx(values, abs=0.51 * 10**-places)


def default_rates_of(day=MONDAY):
    return {(row.currency, row.counterparty): float(row.rate) for row in default_rates([run_of("fx", day)])}


def test_a_calm_day_publishes_itself_with_every_range_and_corridor():
    fx_market()
    assert run() == []
    assert run_of("fx").published_at
    assert replay(run_of("fx")).identical
    dollar = figures("fx", "USD")
    assert (dollar.price, dollar.margin_rate, dollar.concentration_rate) == (500, 4, 7)
    assert (dollar.corridor_low, dollar.corridor_high) == (490, 510)

    week = terms_in_force([run_of("fx")]).get(instrument__code="USD", tenor=7)
    # 2 and 1 times the root of 5 / 2 are 3.16 and 1.58, which round up to quarters.
    assert (week.rate, week.rise, week.fall) == (10, 2, 1)
    assert (week.concentrated_rise, week.concentrated_fall) == (Decimal("3.25"), Decimal("1.75"))

    assert bound("fx", "USD", "range_1", 365) == near(550 * 0.96, 550 * 1.04)
    assert bound("fx", "USD", "range_2", 365) == near(550 * 0.93, 550 * 1.07)
    assert bound("fx", "USD", "interest_1", 365) == near(500 * 0.09, 500 * 0.12)
    assert bound("fx", "USD", "interest_2", 365) == near(500 * 0.0825, 500 * 0.1325)
    assert bound("fx", "USD", "price", 7) == near(490 * (1 + 0.095 * 7 / 365), 510 * (1 + 0.11 * 7 / 365))
    assert bound("fx", "USD", "swap", 7) == bound("fx", "USD", "swap", 2, opens_in=1) == (9.5, 11)

    assert default_rates_of() == pytest.approx(
        {
            ("KZT", "national_bank"): 17,
            ("KZT", "provider"): 17,
            ("USD", "national_bank"): 10 / 1.04,
            ("USD", "provider"): -6,
            ("EUR", "provider"): -4,
        }
    )


def test_a_cross_pair_has_its_own_rate_and_margin_and_the_first_currencys_interest_risk():
    fx_market()
    put("min_margin_rate", "fx", 20, instrument="USD")
    put("min_rate_rise", "fx", 6, instrument="EUR")
    assert run() == []
    pair = figures("fx", "EURUSD")
    # Its own 4 percent is below (20 - 4) / (1 - 0.2), which also lifts its concentration rate.
    assert (pair.price, pair.currency, pair.margin_rate, pair.concentration_rate) == (
        Decimal("1.1"),
        "USD",
        20,
        20,
    )
    forward = 1.12 / 1.10 - 1
    low, high = forward - 0.01 / 2, forward + 0.06 / 2
    assert bound("fx", "EURUSD", "swap", 365) == near(1.1 * low, 1.1 * high, places=6)
    assert bound("fx", "EURUSD", "price", 365) == near(
        1.1 * 0.9 * (1 + low), 1.1 * 1.1 * (1 + high), places=6
    )
    next_day = ((365 + 0.12) / (365 + 0.10) - 1) * 365
    expected = (1.1 * (next_day - 0.005) / 365, 1.1 * (next_day + 0.03) / 365)
    assert bound("fx", "EURUSD", "swap", 2, opens_in=1) == near(*expected, places=6)


def test_a_far_deal_raises_the_margin_but_not_among_the_opening_deals():
    fx_market()
    for minute, price in enumerate([900, 500, 500, 547.5]):
        deal("USDKZT_TOM", price, at=(11, minute))
    deal("USDKZT_TOM", 100, mode="negotiated")
    for minute in range(5):
        deal("USDKZT_TOM", 500, at=(16, 50 + minute))
    run()
    dollar = figures("fx", "USD")
    assert (dollar.price, dollar.margin_rate, dollar.concentration_rate) == (500, 10, 16)  # a jump of 9.5


def test_a_jump_in_the_swap_rate_raises_the_interest_risk_unless_monitoring_is_off():
    fx_market()
    put("monitoring", "fx", False, instrument="EUR")
    ingest("swap-rates", "date,instrument,1D\n2025-06-09,USD,10\n2025-06-09,EUR,12")
    deal("USDKZT_0_001", 15.1, day=TUESDAY, mode="swap")
    run(MONDAY, TUESDAY)
    one_day = terms_in_force([run_of("fx", TUESDAY)]).filter(tenor=1)
    assert {
        row.instrument.code: (row.rise, row.fall) for row in one_day if row.instrument.code != "EURUSD"
    } == {
        "USD": (Decimal("5.25"), Decimal("5.25")),
        "EUR": (2, 1),
    }


def test_minimum_interest_risk_is_interpolated_between_the_approved_tenors():
    fx_market(min_rate_rise=None)
    for tenor, value in ((30, 2), (270, 6)):
        put("min_rate_rise", "fx", value, tenor=tenor)
    assert run() == []
    rises = terms_in_force([run_of("fx")]).filter(instrument__code="USD").values_list("rise", flat=True)
    assert list(rises) == [2, 2, 2, 2, 3, 4.5, 6, 6]


def test_running_day_by_day_gives_what_a_first_run_on_the_last_day_gives():
    fx_market()
    for day, price in ((TUESDAY, 530), (WEDNESDAY, 521)):
        ingest("prices", f"date,instrument,price\n{day},USD,{price}")
        reference("official_rate", price, CALENDAR.next(day), "USD")
    run(WEDNESDAY)
    at_once = load_results(run_of("fx", WEDNESDAY))["state"]["series"].loc[["USD", "EUR", "EURUSD"]]
    run(MONDAY, WEDNESDAY)
    by_day = load_results(run_of("fx", WEDNESDAY))["state"]["series"].loc[["USD", "EUR", "EURUSD"]]
    assert by_day.equals(at_once)
    assert figures("fx", "USD", WEDNESDAY).margin_rate == 6


def test_the_committees_tenge_default_rate_does_not_become_a_currencys():
    fx_market()
    put("default_rate", "fx", 25, qualifier="provider")
    put("default_rate", "fx", 0, instrument="EUR")
    put("default_rate", "fx", 99, instrument="USD", participant="BANK")
    put("default_addon", "fx", 3, qualifier="USD")
    put("swap_rate", "fx", 20, instrument="USD", tenor=7)
    run()
    rates = default_rates_of()
    assert [rates[currency, "provider"] for currency in ("KZT", "EUR", "USD")] == [25, 0, -7]
    assert rates["KZT", "national_bank"] == 17
    assert bound("fx", "USD", "swap", 7) == (19.5, 21)
    own = {(each.subject, str(each.detail)): each.own for each in own_figures(run_of("fx"), "BANK")}
    assert own == {("USD", "National Bank"): 99, ("USD", "Provider bank"): 99}


def test_a_currency_without_data_is_named_with_its_pair_and_the_rest_go_on():
    fx_market()
    ReferenceValue.objects.filter(currency="EUR").delete()
    failures = run()
    assert ("EURUSD", "EUR has no central rate, so this pair has no figures.") in failures
    assert ("EUR", "There is no overnight rate in this currency, so it has no default rate.") in failures
    assert figures("fx", "USD").margin_rate == 4
    assert run_of("fx").published_at is None


def test_without_approved_minimums_the_day_waits_for_staff():
    fx_market(**dict.fromkeys(MINIMUMS))
    assert {reason for subject, reason in run() if subject == "USD"} == {
        "No minimum margin or concentration rate is approved, so 0 was used.",
        "No minimum interest-rate risk is approved, so 0 was used.",
    }


def test_an_explanation_ends_in_the_published_number():
    fx_market()
    run()
    published = {"USD": 510, "USD:365": 510 * 1.11, "EURUSD": 1.1 * 1.02, "USD:provider": -0.06}
    for subject, value in published.items():
        steps = [entry for entry in explain(run_of("fx"), subject).entries if isinstance(entry, Step)]
        assert steps[-1].value == pytest.approx(value), subject


def test_the_review_proposes_minimum_interest_risk_for_each_currency_and_key_tenor():
    fx_market()
    days = CALENDAR.last_days(MONDAY, 60)
    ingest(
        "swap-rates",
        "date,instrument,1W\n" + "\n".join(f"{day},USD,{10 + at % 2}" for at, day in enumerate(days)),
    )
    items = calculate_review("fx", MONDAY).items
    rises = {(item.instrument, item.tenor): item.value for item in items if item.parameter == "min_rate_rise"}
    assert len(rises) == 16
    assert (rises["USD", 7], rises["USD", 30]) == (3, None)  # up(2.326 * 1%), and no history


def test_the_margin_rises_on_the_day_of_the_august_2015_devaluation(real_data):
    adopt("fx", **MINIMUMS | {"min_margin_rate": 2})
    instrument("USD", "currency")
    for kind in ("prices", "official-rates"):
        import_bytes(SYSTEM, kind, "nbk_usd_kzt.csv", (real_data / "nbk_usd_kzt.csv").read_bytes())
    # The official rate for the 21st is the central rate of the 20th, the day of the devaluation.
    days = [date(2015, 8, day) for day in (19, 20, 24)]
    run(days[0], days[-1])
    published = [figures("fx", "USD", day) for day in days]
    assert [float(each.price) for each in published[:2]] == [188.38, 255.26]
    # 255.26 / 188.38 - 1 is 35.5 percent, rounded up to 36, and from Thursday's data times the root of 2.
    assert [each.margin_rate for each in published] == [2, 51, 36]
