"""Every row of the price tables, worked by arithmetic."""

from dataclasses import asdict
from datetime import date, timedelta
from math import exp, isnan, log
from statistics import median

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.explain import SILENT, Listing, Step, Trace, Verdict
from valuation.formulas.bond_terms import Bond, CouponKind, GovernmentClass, Period
from valuation.formulas.bonds import BondBook
from valuation.formulas.curves import Curve, CurveBook
from valuation.formulas.daycount import DayCount
from valuation.formulas.indexation import Dated, Indices
from valuation.formulas.price_rules import Rule, bounded
from valuation.formulas.samples import SampleRules
from valuation.formulas.settlement import regroup, value_day
from valuation.formulas.valuation_day import typed

DAY = date(2025, 6, 16)
IN_A_YEAR, IN_TWO_YEARS = date(2026, 6, 16), date(2027, 6, 16)  # 365 and 730 days on
MILLION = 1e6
RULES = SampleRules(
    mci=1000,
    min_amount_mci=1000,
    min_order_minutes=30,
    max_sample_size=3,
    spread_period_days=90,
    min_group_deals=5,
)
CURVES = (Curve("KZT", date(2011, 1, 1), 0.10, 0, 0, 1), Curve("USD", date(2025, 1, 1), 0.04, 0, 0, 1))


def trade(price, amount=MILLION, side="deal", days=0, **other):
    row = {
        "instrument": "A",
        "side": side,
        "time": DAY,
        "mode": "open",
        "currency": "KZT",
    }
    return (
        row | {"price": price, "amount": amount, "settles_on": DAY + timedelta(days), "minutes": 30} | other
    )


def bid(price, **other):
    return trade(price, side="buy", **other)


def ask(price, **other):
    return trade(price, side="sell", **other)


def quote(**values):
    return {"instrument": "A", "currency": "KZT", "dirty": False} | values


def seen(yield_rate=None, source="deal", age=0, **other):
    day = DAY - timedelta(age)
    return trade(None, source=source, date=day, settles_on=day, yield_rate=yield_rate) | other


def bond(code="A", maturity=IN_TWO_YEARS, **terms):
    """By default pays 12 in exactly one year and 112 in two, with nothing accrued."""
    usual = {"coupon": 0.12, "frequency": 1, "day_count": DayCount.THIRTY_E_360, "face": 1000.0}
    return Bond(code, date(2020, 6, 16), maturity, **usual | terms)


def theoretical(spread, curve=0.10):
    return round(12 / (exp(curve) + spread) + 112 / (exp(curve) + spread) ** 2, 4)


def inputs(*trades, bonds=(), others=(), quotes=(), observations=(), curves=CURVES, changes=None, **security):
    kinds = {"A": "equity"} | {item.code: "bond" for item in bonds}
    usual = {"currency": "KZT", "lot": 1, "earlier_currency": "KZT", "earlier_day": date(2025, 6, 13)}
    rows = [
        usual | {"instrument": code, "kind": kind, "group": "G" if kind == "bond" else ""}
        for code, kind in kinds.items()
    ]
    repo = [("shares", 1, 0.1825), ("bonds", 1, 0.365), ("bonds", 3, 0.73)]
    values = {
        "securities": typed("securities", [rows[0] | security, *rows[1:], *(usual | row for row in others)]),
        "trades": typed("trades", trades),
        "quotes": typed("quotes", quotes),
        "observations": typed("observations", observations),
        "repo_rates": typed(
            "repo_rates", [dict(zip(("sample", "days", "rate"), r, strict=True)) for r in repo]
        ),
        "central_rates": {"USD": 500.0},
        "official_rates": {"USD": 490.0, "GBP": 650.0},
        "next_official_rates": {"USD": 505.0, "GBP": 660.0},
        "book": BondBook.of(bonds, Indices(inflation=Dated.of([date(2025, 1, 1)], [0.09]))),
        "curves": CurveBook.of(curves),
    }
    values |= {"day": DAY, "next_day": DAY + timedelta(1), "rules": asdict(RULES)} | (changes or {})
    books = values.pop("book").to_bundle() | values.pop("curves").to_bundle()
    return values | books


def value(*trades, trace=SILENT, **options):
    return value_day(inputs(*trades, **options), trace)["prices"].iloc[0]


def outcome(*trades, **options):
    """The price, its rule and whether it is a market price. The explanation must arrive at the same."""
    trace = Trace("A")
    row = value(*trades, trace=trace, **options)
    assert [e.value for e in trace.entries if isinstance(e, Step) and e.symbol == "P"] == [row.price]
    return row.price, row.rule, row.market


def uses(*trades, **options):
    trace = Trace("A")
    value(*trades, trace=trace, **options)
    return [str(row[-1]) for row in next(e for e in trace.entries if isinstance(e, Listing)).rows]


def group_spread(*observations, **options):
    options = {"bonds": [bond(code) for code in "ABC"]} | options
    return value_day(inputs(observations=observations, **options))["groups"].iloc[0]


class TestSamples:
    def test_each_deal_and_order_is_used_or_dropped_with_its_reason(self):
        trades = [trade(1), trade(100), trade(110, 3 * MILLION), trade(120), trade(9, MILLION - 1)]
        trades += [trade(9, mode="negotiated"), bid(500, minutes=29.9)]
        assert uses(*trades) == [
            "Not among the latest",
            *["Used"] * 3,
            "Below the minimum amount",
            "Not in the continuous auction",
            "Stood for too short a time",
        ]
        assert value(*trades).price == (100 + 3 * 110 + 120) / 5

    def test_each_settlement_day_and_currency_is_its_own_sample_weighted_in_tenge(self):
        trades = [*[trade(1000)] * 3, trade(1011.01, days=2), trade(2.04, 4000, currency="USD")]
        assert value(*trades).price == round((3 * 1000 + 1011.01 / 1.001 + 2 * 2.04 * 500) / 6, 2)

    def test_a_currency_with_no_central_rate_converts_at_the_official_one(self):
        assert value(trade(2, currency="GBP")).price == 1300

    def test_the_best_quotes_are_discounted_and_compared_with_the_external_ones(self):
        orders = [bid(990), bid(1001, days=2), ask(1030), ask(1041.04, days=2)]
        assert value(*orders).price == (1000 + 1030) / 2
        assert value(*orders, quotes=[quote(bid=1.9, ask=2.04, currency="USD")]).price == (1000 + 1020) / 2

    def test_a_bond_in_percent_uses_the_bond_repo_rate_and_no_exchange_rate(self):
        trades = [trade(100.3, days=2, currency="USD"), ask(200)]
        assert value(*trades, bonds=[bond()]).price == round(100.3 / (1 + 0.5475 * 2 / 365), 4)

    def test_a_bonds_buy_order_must_yield_at_least_the_curve(self):
        at_the_curve = 12 / 1.1 + 112 / 1.1**2
        orders = [bid(at_the_curve + 0.01), bid(at_the_curve - 0.01), ask(200), bid(90, days=800)]
        assert uses(*orders, bonds=[bond()]) == ["Yields less than the curve", "Used", "Used", "Has no yield"]

    @settings(max_examples=10, deadline=None)
    @given(
        st.lists(
            st.tuples(st.integers(900, 1100), st.sampled_from([0.5, 1, 7]), st.integers(0, 2)), max_size=14
        )
    )
    def test_the_aggregate_equals_a_plain_loop(self, deals):
        weighted = total = 0.0
        for days in range(3):
            for price, millions, _ in [d for d in deals if d[2] == days and d[1] >= 1][-3:]:
                weighted += millions * price / (1 + 0.1825 * days / 365)
                total += millions
        price = value(*(trade(price, millions * MILLION, days=days) for price, millions, days in deals)).price
        assert price == pytest.approx(weighted / total if total else 0.01, abs=0.00501)

    @given(*[st.floats(1, 200)] * 3)
    def test_bounding_is_the_median_even_of_crossed_quotes(self, price, low, high):
        assert bounded(*np.array([[price], [low], [high]])) == median([price, low, high])


class TestShares:
    @pytest.mark.parametrize(
        ("orders", "price"),
        [
            ([bid(95), ask(105)], 100),
            ([bid(101), ask(105)], 101),
            ([bid(102)], 102),
            ([ask(99)], 99),
            ([ask(120)], 100),
        ],
    )
    def test_an_aggregate_and_a_quote_give_the_bounded_aggregate(self, orders, price):
        assert outcome(trade(100), *orders) == (price, Rule.BOUNDED_AGGREGATE, True)

    def test_an_aggregate_alone_is_the_price(self):
        assert outcome(trade(100), trade(104, 3 * MILLION), earlier_price=50) == (103, Rule.AGGREGATE, True)

    def test_both_quotes_give_their_mean(self):
        assert outcome(bid(100), ask(100.01), earlier_price=50) == (100.01, Rule.MID_QUOTE, True)

    def test_one_quote_alone_leaves_the_earlier_price(self):
        assert outcome(bid(100), earlier_price=50, initiator_price=7) == (50, Rule.EARLIER, False)

    def test_an_earlier_price_in_another_currency_is_converted(self):
        assert value(earlier_price=3, earlier_currency="USD").price == 1500

    def test_a_new_listing_takes_its_initiators_price(self):
        assert outcome(initiator_price=7) == (7, Rule.INITIATOR, False)

    def test_with_no_data_the_price_is_one_tiyn(self):
        assert outcome() == (0.01, Rule.MINIMUM, False)

    def test_a_larger_lot_keeps_more_places(self):
        assert value(trade(1.23455), lot=100).price == 1.2346

    def test_a_dirty_price_bond_follows_the_share_rules_with_dirty_quotes_only(self):
        options = {"bonds": [bond(clean=False)], "earlier_price": 990}
        row = value(quotes=[quote(bid=1010.001, ask=1020.002, dirty=True)], **options)
        assert (row.price, row.tenge_price, row.in_percent) == (1015.002, 1015.002, False)
        assert isnan(row.yield_rate)
        assert outcome(quotes=[quote(bid=101, ask=102)], **options) == (990, Rule.EARLIER, False)

    def test_baskets_and_certificates_cost_one_tenge(self):
        assert outcome(trade(5), kind="unit") == (1, Rule.UNIT, False)


class TestCleanPriceBonds:
    def priced(self, *trades, **options):
        return outcome(*trades, **{"bonds": [bond()], "observations": [seen(0.13)]} | options)

    def test_an_aggregate_and_a_quote_give_the_bounded_aggregate(self):
        assert self.priced(trade(98), bid(98.5), ask(99)) == (98.5, Rule.BOUNDED_AGGREGATE, True)

    @pytest.mark.parametrize(("order", "price"), [(bid(99), 99), (ask(96), 96), (ask(99), theoretical(0.03))])
    def test_a_group_spread_and_a_quote_give_the_bounded_theoretical_price(self, order, price):
        assert self.priced(order) == (price, Rule.BOUNDED_THEORETICAL, True)

    def test_a_group_spread_gives_the_theoretical_price_even_beside_a_deal(self):
        assert self.priced(trade(90)) == (theoretical(0.03), Rule.THEORETICAL, False)

    def test_the_theoretical_price_is_clean(self):
        expected = 112 / (exp(0.10) + 0.03) ** (183 / 365) - 6
        assert self.priced(bonds=[bond(maturity=date(2025, 12, 16))])[0] == round(expected, 4)

    @pytest.mark.parametrize("options", [{"observations": []}, {"group": ""}])
    def test_with_no_group_spread_the_price_is_face_value(self, options):
        assert self.priced(bid(90), ask(91), **options) == (100, Rule.PAR, False)

    def test_an_institutions_inflation_linked_bond_with_an_unknown_coupon_has_no_spread(self):
        terms = {
            "coupon": None,
            "kind": CouponKind.INFLATION,
            "margin": 0.03,
            "international_institution": True,
        }
        assert self.priced(trade(90), ask(91), bonds=[bond(**terms)]) == (
            theoretical(0),
            Rule.ZERO_SPREAD,
            False,
        )
        known = (Period(DAY, IN_A_YEAR, 0.12), Period(IN_A_YEAR, IN_TWO_YEARS, None, 100))
        assert self.priced(bonds=[bond(periods=known, **terms)])[:2] == (theoretical(0.03), Rule.THEORETICAL)

    def test_government_class_2_is_discounted_on_the_tenge_curve(self):
        expected = round(12 * exp(-0.10) + 112 * exp(-0.20), 4)
        bonds = [bond(government_class=GovernmentClass.TENGE_FIXED)]
        assert self.priced(trade(90), ask(91), bonds=bonds) == (expected, Rule.GOVERNMENT_CURVE, True)

    def test_government_class_3_pays_and_yields_margin_plus_inflation(self):
        terms = {"coupon": None, "kind": CouponKind.INFLATION, "margin": 0.01, "maturity": date(2025, 12, 16)}
        bonds = [bond(government_class=GovernmentClass.TENGE_INFLATION, **terms)]
        expected = round(110 / 1.1**0.5 - 5, 4)
        assert self.priced(trade(90), ask(91), bonds=bonds) == (expected, Rule.GOVERNMENT_INFLATION, False)

    @pytest.mark.parametrize("government_class", [1, 4, 5])
    def test_the_other_government_classes_are_valued_as_any_bond(self, government_class):
        bonds = [bond(government_class=GovernmentClass(government_class))]
        assert self.priced(bonds=bonds) == (theoretical(0.03), Rule.THEORETICAL, False)
        assert self.priced(trade(90), ask(91), bonds=bonds) == (90, Rule.BOUNDED_AGGREGATE, True)


class TestGroupSpreads:
    def test_observations_are_weighted_by_age_and_amount(self):
        recent, old = 5 ** (-1 / 10) * log(1e6), 5 ** (-10 / 10) * log(1e9)
        spread = group_spread(seen(0.12), seen(0.16, age=9, amount=1e9, instrument="B")).spread
        assert spread == round((recent * 0.02 + old * 0.06) / (recent + old), 4)

    def test_an_external_observation_weighs_as_much_as_all_the_exchanges(self):
        external = seen(
            source="external", price=100.0, amount=None, age=0, instrument="C"
        )  # at par it yields 12%
        assert group_spread(seen(0.16), seen(0.16, age=50, instrument="B"), external).spread == 0.04

    def test_an_external_price_comes_before_a_deal_and_a_deal_before_an_order(self):
        order, deals = seen(0.11, "buy"), [seen(0.15, age=9), seen(0.12, age=5), seen(0.19, amount=5.0)]
        assert group_spread(order).spread == 0.01
        assert group_spread(*deals, order).spread == 0.02
        assert group_spread(seen(0.13, "external", 90), *deals, order).spread == 0.03

    def test_the_spread_is_over_the_curve_of_the_observations_day(self):
        curves = [*CURVES, Curve("KZT", DAY, 0.5, 0, 0, 1)]
        assert group_spread(seen(0.13, age=1), curves=curves).spread == 0.03

    def test_only_a_tenge_bonds_negative_spread_is_dropped(self):
        assert group_spread(seen(0.09)).basis == "none"
        assert group_spread(seen(0.03), bonds=[bond(currency="USD")]).spread == -0.01

    def test_placements_count_only_without_any_other_observation(self):
        placement, too_old = seen(0.15, "placement", 1500), seen(0.2, "placement", 6000, instrument="C")
        stale = seen(0.12, age=91, instrument="B")
        assert tuple(group_spread(too_old, placement, stale)[["spread", "basis"]]) == (0.05, "placements")
        assert tuple(group_spread(placement, seen(0.12, instrument="B"))[["spread", "basis"]]) == (
            0.02,
            "market",
        )

    def test_a_spread_stops_at_a_hundred_percent(self):
        assert group_spread(seen(3.0)).spread == 1

    def test_regrouping_shows_the_prices_of_another_membership(self):
        frozen = inputs(bonds=[bond("A"), bond("B")], observations=[seen(0.12), seen(0.16, instrument="B")])
        assert value_day(frozen)["prices"]["price"].tolist() == [theoretical(0.04)] * 2
        apart = regroup(frozen, {"A": "G", "B": "H"})
        assert apart["prices"]["price"].tolist() == [theoretical(0.02), theoretical(0.06)]

    def test_a_group_has_its_own_explanation(self):
        trace = Trace("group:G")
        value(bonds=[bond()], observations=[seen(0.12)], trace=trace)
        assert [(e.symbol, e.value) for e in trace.entries if isinstance(e, Step)] == [("Z", 0.02)]


class TestForRisk:
    def test_the_face_converts_at_the_central_rate_and_tomorrows_interest_at_the_official(self):
        row = value(trade(99), ask(100), bonds=[bond(currency="USD")])
        assert (row.accrued, row.tenge_price) == (0.333, round(990 * 500 + 0.333 * 505, 3))

    def test_with_no_central_rate_the_next_days_official_rate_converts_the_face(self):
        assert value(trade(99), ask(100), bonds=[bond(currency="GBP")]).tenge_price == round(990.333 * 660, 3)

    def test_a_bond_redeemed_tomorrow_has_no_interest_left_to_accrue(self):
        assert value(bonds=[bond(maturity=DAY + timedelta(1))]).tenge_price == 1000

    def test_an_override_replaces_the_price_and_everything_that_follows_from_it(self):
        row = value(bonds=[bond()], observations=[seen(0.13)], override=100)
        assert (row.price, row.calculated, row.tenge_price) == (100, theoretical(0.03), 1000.333)
        duration = (12 / 1.12**2 + 2 * 112 / 1.12**3) / 100
        assert (row.yield_rate, row.z_spread, row.duration) == pytest.approx((0.12, 0.02, duration))


NO_REPO_RATES = {"repo_rates": typed("repo_rates", [])}


@pytest.mark.parametrize(
    ("trades", "options", "reason"),
    [
        ([trade(5, currency="XYZ")], {}, "XYZ has neither"),
        ([], {"quotes": [quote(bid=1, currency="XYZ")]}, "XYZ has neither"),
        ([], {"earlier_price": 1, "earlier_currency": "XYZ"}, "XYZ has neither"),
        ([trade(5, days=2)], {"changes": NO_REPO_RATES}, "indicative repo rates"),
        ([trade(5, None, number="17")], {}, "17 has no amount"),
        ([trade(0.001)], {}, "The rules give 0"),
        ([], {"kind": "bond"}, "terms of the bond A"),
        ([], {"bonds": [bond()], "curves": []}, "no KZT yield curve"),
        ([bid(90)], {"bonds": [bond()], "curves": [], "group": ""}, "no KZT yield curve"),
        ([], {"bonds": [bond(kind=CouponKind.FLOATING, coupon=None)]}, "No coupon rate of A"),
    ],
)
def test_a_security_that_cannot_be_valued_is_named_and_stops_no_other(trades, options, reason):
    others, trace = [{"instrument": "Z", "kind": "equity"}], Trace("A")
    results = value_day(inputs(*trades, trade(7, instrument="Z"), others=others, **options), trace)
    failed, good = results["prices"].itertuples()
    assert isnan(failed.price)
    assert reason in str(failed.failure)
    assert Verdict(failed.failure) in trace.entries
    assert (good.price, good.failure) == (7, None)


def test_an_override_prices_a_security_that_cannot_be_valued():
    row = value(trade(5, currency="XYZ"), override=12)
    assert (row.price, row.tenge_price, row.market) == (12, 12, False)
