"""A bond of 1,000 pays a year's coupon of 5.5% and a fifth of its face: 255 tenge."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import product

import pytest

from riskparams.daily.history import failures_of
from riskparams.daily.queries import bounds_in_force, day_runs
from riskparams.reviews.services import calculate_review
from tests.history import listed, priced
from tests.register import put
from tests.stock_market import LAST_PRICED, figures, run
from tests.trading import FRIDAY, MONDAY, TUESDAY, WEDNESDAY, bond, deal, flat_curve, order, reference
from valuation.bonds.models import CouponPeriod, PriceMode
from valuation.prices.queries import day_prices


def amortising(pays_on, code="AMRT", *, clean=False, rate=5.5, **terms):
    ends = [pays_on.replace(year=year) for year in (2024, 2025, 2026)]
    made = bond(code, issue_date=ends[0], maturity=ends[2], coupon=rate, **terms)
    listed(code, "bond")
    for start, end, principal in zip(ends, ends[1:], (20, 80), strict=False):
        CouponPeriod.objects.create(instrument=made, start=start, end=end, rate=rate, principal=principal)
    if clean:
        PriceMode.objects.create(instrument=made, effective_from=ends[0], clean_prices=True, by_test=False)
    return made


def bounds(code, kind, currency="KZT"):
    rows = bounds_in_force(day_runs("stock", published=False))
    return rows.filter(instrument__code=code, kind=kind, currency=currency)


def test_a_dirty_price_loses_the_payment_on_its_day_and_the_margin_does_not_notice(market):
    priced(amortising(TUESDAY), [1057] * 16 + [802] * 4, LAST_PRICED)
    priced(amortising(TUESDAY, "IDLE"), [1057] * 16, MONDAY)
    run(MONDAY, TUESDAY)
    for code, day in product(("AMRT", "IDLE"), (MONDAY, TUESDAY)):
        row = figures(code, day)
        assert (row.price, row.margin_rate) == (802, 10)
        assert (row.corridor_low, row.corridor_high) == (Decimal("761.9"), Decimal("842.1"))


def test_a_later_settlement_is_without_the_payment_in_deals_and_in_corridors(market):
    amortising(WEDNESDAY)
    reference("mci", 4000)
    deal("AMRT", 802, settles_on=WEDNESDAY)
    run(MONDAY)
    price = round(1057 / (1 + 0.10 * 2 / 365), 3)  # the buyer does not get the 255
    centres = [float(row.centre) for row in bounds("AMRT", "price")]
    assert centres == pytest.approx([price, price - 255, price - 255])
    openings = [float(row.opening_price) for row in bounds("AMRT", "repo").filter(days=7)]
    assert openings == pytest.approx([price, price - 255, price - 255])


def test_a_payment_in_dollars_is_taken_out_in_tenge(market):
    reference("official_rate", 500, currency="USD")
    listed("USD", "currency")
    priced(amortising(TUESDAY, currency="USD"), [1057] * 10, MONDAY)
    run(MONDAY, TUESDAY)
    for day in (MONDAY, TUESDAY):
        row = figures("AMRT", day, published=False)
        assert (row.price, row.margin_rate) == (802 * 500, 10)


def test_a_committees_price_that_spans_the_payment_loses_it_and_a_capitalised_coupon_stays(market):
    priced(amortising(TUESDAY), [1057] * 10, MONDAY)
    priced(amortising(TUESDAY, "CAPT", capitalising=True), [1057] * 10, MONDAY)
    put("settlement_price", "stock", 1050, MONDAY, WEDNESDAY, instrument="AMRT")
    run(MONDAY)
    assert day_prices(MONDAY)["price"][["AMRT", "CAPT"]].tolist() == [795, 857]


def test_an_unknown_coupon_is_a_named_failure_and_not_a_price_that_still_holds_it(market):
    priced(amortising(TUESDAY, rate=None, coupon_type="floating"), [1057] * 10, MONDAY)
    for day in (MONDAY, TUESDAY):
        reasons = [str(reason) for code, reason in failures_of(run(day)) if code == "AMRT"]
        assert "A payment of AMRT is not known" in reasons[0]


def test_a_clean_price_bonds_holder_keeps_the_same_worth_across_a_repayment(market):
    reference("mci", 4000)
    flat_curve(10)
    amortising(TUESDAY, clean=True)
    deal("AMRT", 95)
    order("AMRT", "sell", 99)
    run(MONDAY)
    row = figures("AMRT", published=False)
    assert (row.price, row.risk_price) == (Decimal("93.75"), 750)  # 950 = 750 + 200; the coupon is paid apart
    assert day_prices(MONDAY).loc["AMRT", ["face", "ratio", "paid"]].tolist() == [800, 0.8, 20]
    # The yield is still that of 95 on Monday: 25.5 is paid a day later, and 84.4 a year after that.
    growth = 1 + day_prices(MONDAY).at["AMRT", "yield_rate"]
    assert 25.5 / growth ** (1 / 360) + 84.4 / growth ** (361 / 360) == pytest.approx(95 + 5.5 * 359 / 360)


def test_no_corridor_runs_to_a_bonds_redemption_or_past_it(market):
    flat_curve(10)
    for mode, days in product(("CLEAN", "DIRTY"), (7, 2)):
        maturity = TUESDAY + timedelta(days)
        terms = {"issue_date": maturity.replace(year=2020), "other_payments": mode == "DIRTY"}
        bond(f"{mode}{days}", maturity=maturity, **terms)
        priced(listed(f"{mode}{days}", "bond"), [100] * 10, MONDAY)
    run(MONDAY)
    for mode in ("CLEAN", "DIRTY"):
        assert {row.days for row in bounds(f"{mode}7", "repo")} == {1, 2, 3}
        assert {row.days for row in bounds(f"{mode}2", "repo")} == {1}
        assert [row.days for row in bounds(f"{mode}2", "price")] == [0, 1]


@pytest.mark.django_db
def test_the_review_sees_no_move_in_a_payment_on_any_venue():
    made = amortising(date(2025, 6, 9))
    for venue in ("KASE", "AIX"):
        priced(made, [1057] * 55 + [802] * 5, venue=venue)
    priced(amortising(date(2025, 6, 9), "CLEAN", clean=True), [95] * 55 + [93.75] * 5)
    items = [item for item in calculate_review("stock", FRIDAY).items if item.parameter == "min_margin_rate"]
    assert [(item.value, item.flags) for item in items] == [(0, [])] * 2
