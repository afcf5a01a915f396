"""A day's settlement prices: every security at once, with a named failure for each that cannot be valued."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.editions import CORPORATE_ACTIONS
from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Bools, Floats, Ints
from valuation.formulas import spreads
from valuation.formulas.actions import between
from valuation.formulas.bond_prices import THEORETICAL_FORMULA, tenge_price, theoretical_price
from valuation.formulas.bond_terms import CouponKind, GovernmentClass
from valuation.formulas.cashflows import CashFlows
from valuation.formulas.market_day import read_market
from valuation.formulas.price_rules import (
    MARKET_RULES,
    PLACEHOLDER_RULES,
    UNIT_PRICE,
    Rule,
    bond_choices,
    first_that_applies,
    only,
    share_choices,
)
from valuation.formulas.repo import TENGE
from valuation.formulas.rounding import PERCENT_PRICE_PLACES, price_places, round_prices
from valuation.formulas.valuation_day import (
    BOND,
    UNIT,
    Failures,
    ValuationDay,
    ValuationInputs,
    ValuationResults,
    no_curve,
    no_exchange_rate,
    rates_of,
    unknown_payment,
)

GROUP_SUBJECT = "group:"
"""A trace follows a security's code, or this and a group's."""
_BY_SPREAD = (Rule.BOUNDED_THEORETICAL, Rule.THEORETICAL)
_BY_CURVE = (*_BY_SPREAD, Rule.GOVERNMENT_CURVE, Rule.ZERO_SPREAD)


def value_day(inputs: ValuationInputs, trace: Trace = SILENT) -> ValuationResults:
    """The groups' spreads, and then every security's price."""
    day = ValuationDay(inputs)
    observations = _observations(day)
    groups = spreads.group_spreads(day.securities, observations)
    for group in groups["group"] if trace else ():
        if trace.subject == GROUP_SUBJECT + group:
            spreads.report_spread(group, groups, observations, trace)
    prices = _Valuation(day, groups, observations, trace.among(day.codes)).prices()
    return {"prices": prices, "groups": groups, "observations": observations}


def regroup(inputs: ValuationInputs, membership: Mapping[str, str]) -> ValuationResults:
    """`value_day` as it would be if each bond were in the group that `membership` gives it."""
    securities = inputs["securities"]
    group = [membership.get(code, "") for code in securities["instrument"]]
    return value_day({**inputs, "securities": securities.assign(group=np.array(group, dtype=object))})


def _observations(day: ValuationDay) -> pd.DataFrame:
    """The last yield of each clean-price bond, with its spread and its weight in its group."""
    rows = day.observations[np.append(day.clean, False)[day.locate(day.observations["instrument"])]]
    rows = rows.assign(tenge_amount=rows["amount"] * day.base_rate(rows["currency"]))
    rows = spreads.bond_spreads(spreads.last_observations(rows, day.day, day.rules), day.book, day.curves)
    group = day.securities["group"].to_numpy(object)[day.locate(rows["instrument"])]
    return spreads.weigh(rows.assign(group=group), day.rules.min_group_deals)


@dataclass
class _Valuation:
    """Arrays run over the day's securities; `flows` has a row for each of its `bonds` only."""

    day: ValuationDay
    groups: pd.DataFrame
    observations: pd.DataFrame
    trace: Trace

    def __post_init__(self) -> None:
        day = self.day
        self.failures = Failures(len(day.codes))
        self.bonds = np.flatnonzero(day.bond >= 0)
        self.flows = day.book.flows(day.day, day.bond[self.bonds])
        self.currency = pd.Series(
            np.where(day.bond >= 0, day.term("currency", ""), day.securities["currency"])
        )
        self.group = day.securities["group"].to_numpy(object)
        self.spread = day.securities["group"].map(self.groups.set_index("group")["spread"]).to_numpy(float)
        self.overnight = between(day.actions, day.codes, day.day, day.next_day)

    def prices(self) -> pd.DataFrame:
        day, trace = self.day, self.trace
        outstanding = self._of_bonds(self.flows.face)
        face = np.where(np.isnan(outstanding), day.term("face", np.nan), outstanding)
        places = price_places(
            day.securities["lot"], np.where(day.securities["kind"] == UNIT, UNIT_PRICE, face)
        )
        rule, calculated = self._calculate(np.where(day.clean, PERCENT_PRICE_PLACES, places))

        override = day.securities["override"].to_numpy()
        overridden = ~np.isnan(override)
        price = np.where(overridden, override, calculated)
        trace.verdict(msg("The Committee set this price."), when=overridden, article="VM 23")
        trace.step(msg("Settlement price"), price, symbol="P")
        face = face * np.where(day.clean, self.overnight.ratio, 1.0)
        accrued, in_tenge = self._for_risk(price, face, places)
        today = np.where(day.clean, self.overnight.undone(price), np.nan)
        yields = self.flows.yields(today[self.bonds]).values
        curve = day.curves.rates(self.currency.to_numpy(object)[self.bonds], day.day, self.flows.term)
        return pd.DataFrame(
            {
                "instrument": day.codes,
                "group": self.group,
                "rule": rule,
                "market": np.isin(rule, MARKET_RULES) & ~overridden,
                "in_percent": day.clean,
                "places": places,
                "calculated": calculated,
                "overridden": overridden,
                "price": price,
                "face": face,
                "accrued": accrued,
                "tenge_price": in_tenge,
                "yield_rate": self._of_bonds(yields),
                "duration": self._of_bonds(self.flows.modified_duration(yields)),
                "z_spread": self._of_bonds(yields - curve),
                "ratio": self.overnight.ratio,
                "paid": self.overnight.paid,
                "failure": pd.Series(self.failures.reasons, dtype=object),
            }
        )

    def _calculate(self, places: Ints) -> tuple[np.ndarray, Floats]:
        """Each security's rule and rounded price in the units of the next day, before any override."""
        day, failures, securities = self.day, self.failures, self.day.securities
        failures.add(
            (securities["kind"] == BOND).to_numpy() & (day.bond < 0),
            lambda at: msg("The terms of the bond %(code)s have not been imported.", code=day.codes[at]),
        )
        self._fail_without_payments(self.flows, day.clean)
        unit = (securities["kind"] == UNIT).to_numpy()
        government = np.where(day.clean, day.term("government_class", 0), GovernmentClass.NONE)
        on_curve, indexed = (
            government == GovernmentClass.TENGE_FIXED,
            government == GovernmentClass.TENGE_INFLATION,
        )
        no_spread = self._awaiting_inflation()
        market = read_market(day, ~(unit | on_curve | indexed | no_spread), failures, self.trace)

        currencies = self.currency.to_numpy(object)[self.bonds][self.flows.row]
        curve = day.curves.rates(currencies, day.day, self.flows.payment_terms)
        spread = np.where(on_curve | no_spread, 0.0, self.spread)
        theoretical = self._of_bonds(theoretical_price(self.flows, curve, spread[self.bonds]))
        earlier = securities["earlier_price"].to_numpy()
        rule, price = first_that_applies(
            [
                (Rule.UNIT, unit, UNIT_PRICE),
                (Rule.GOVERNMENT_CURVE, on_curve, theoretical),
                (Rule.GOVERNMENT_INFLATION, indexed, self._inflation_price(indexed)),
                (Rule.ZERO_SPREAD, no_spread, theoretical),
                *only(day.clean, bond_choices(market, ~np.isnan(spread), theoretical)),
                *share_choices(market, earlier, securities["initiator_price"].to_numpy()),
            ]
        )
        rate = day.base_rate(securities["earlier_currency"])
        price = np.where(rule == Rule.EARLIER, price * rate, price)
        failures.add(
            (rule == Rule.EARLIER) & np.isnan(rate),
            lambda at: no_exchange_rate(securities["earlier_currency"][at]),
        )
        needs_curve = np.isin(rule, _BY_CURVE) | ((rule == Rule.PAR) & (self.group != ""))
        has_curve = ~np.isnan(day.curves.rates(self.currency, day.day, 1.0))
        failures.add(needs_curve & ~has_curve, lambda at: no_curve(str(self.currency[at])))
        lost = securities["earlier_lost"].to_numpy()
        failures.add(
            np.isnan(self.overnight.paid) | (lost & np.isin(rule, (Rule.INITIATOR, Rule.MINIMUM))),
            lambda at: unknown_payment(day.codes[at]),
        )
        today, placeholder = price, np.isin(rule, PLACEHOLDER_RULES)
        price = round_prices(np.where(placeholder, price, self.overnight.applied(price)), places)
        failures.add(
            ~(np.isfinite(price) & (price > 0)),
            lambda at: msg("The rules give %(value)s, which is not a price.", value=f"{price[at]:g}"),
        )
        rule[failures.failed], price[failures.failed] = "", np.nan
        if self.trace:
            self._report(self.trace.pick(rule), theoretical, today, price, places)
        return rule, price

    def _awaiting_inflation(self) -> Bools:
        """International institutions' inflation-linked tenge bonds with an unknown coupon. VM 19.3-4."""
        day = self.day
        linked = (day.term("kind", "") == CouponKind.INFLATION) & (self.currency == TENGE).to_numpy()
        unknown = self._of_bonds(self.flows.projected) == 1
        return day.clean & day.term("international_institution", False) & linked & unknown

    def _inflation_price(self, indexed: Bools) -> Floats:
        """The price formula with K = Y = fixed margin + twelve-month inflation. VM 12."""
        day, price = self.day, np.full(len(indexed), np.nan)
        inflation = day.book.indices.inflation.on(day.day)
        rate = day.term("margin", np.nan)[indexed] + inflation
        flows = day.book.flows(day.day, day.bond[indexed], coupon=rate)
        price[indexed] = flows.clean_price(rate)
        self._fail_without_payments(flows, indexed)
        if trace := self.trace.among(flows.codes):
            trace.step(msg("Twelve-month inflation"), inflation, shown=Shown.PERCENT)
            trace.step(
                msg("Coupon and yield"),
                rate,
                symbol="K = Y",
                formula="margin + inflation",
                shown=Shown.PERCENT,
            )
            flows.report(trace)
        return price

    def _for_risk(self, price: Floats, face: Floats, places: Ints) -> tuple[Floats, Floats]:
        """The next trading day's accrued interest in money, and the price in tenge. RM 14.1, 14.4."""
        day = self.day
        flows = day.book.flows(day.next_day, day.bond[self.bonds])
        redeemed = self._of_bonds(self.flows.maturity <= np.datetime64(day.next_day)) == 1
        self._fail_without_payments(flows, day.clean & ~redeemed)
        percent = np.where(redeemed, 0.0, self._of_bonds(flows.accrued))
        accrued = np.where(day.clean, round_prices(percent / 100 * face, places), np.nan)
        official = rates_of(self.currency, day.next_official_rates)
        self.failures.add(
            day.clean & np.isnan(official),
            lambda at: msg(
                "The price in tenge needs the official rate of %(currency)s for %(day)s.",
                currency=self.currency[at],
                day=day.next_day,
            ),
        )
        trace = self.trace if self.trace and self.trace.pick(day.clean & ~np.isnan(price)) else SILENT
        trace.heading(msg("Price in tenge"))
        central = rates_of(self.currency, day.central_rates)
        converted = tenge_price(price, face, accrued, central, official, places, trace)
        return accrued, np.where(day.clean, converted, price)

    def _report(self, rule: str, theoretical: Floats, today: Floats, price: Floats, places: Ints) -> None:
        """Show what the subject's rule read, and the rule."""
        trace, securities = self.trace, self.day.securities
        if not rule:
            trace.verdict(trace.pick(self.failures.reasons))
            return
        if rule in (*_BY_SPREAD, Rule.PAR):
            if group := trace.pick(self.group):
                spreads.report_spread(group, self.groups, self.observations, trace)
            else:
                trace.verdict(msg("The bond is not in a group, so it has no group spread."))
        if rule in _BY_CURVE and (
            curve := self.day.curves.in_force(trace.pick(self.currency.to_numpy(object)), self.day.day)
        ):
            trace.heading(msg("Theoretical price"))
            curve.report(trace)
            self.flows.report(trace)
            trace.verdict(msg("This bond is discounted with Z = 0."), when=rule not in _BY_SPREAD)
            trace.step(msg("Theoretical price"), theoretical, symbol="P_theor", formula=THEORETICAL_FORMULA)
        trace.heading(msg("Settlement price"))
        if rule == Rule.EARLIER:
            earlier = securities.iloc[trace.position or 0]
            trace.step(msg("Day of the earlier price"), earlier["earlier_day"].date(), shown=Shown.TEXT)
            label = msg("Earlier price after splits, %(currency)s", currency=earlier["earlier_currency"])
            if earlier["kind"] == BOND and CORPORATE_ACTIONS.applies(self.day.edition):
                label = msg(
                    "Earlier price after payments, %(currency)s", currency=earlier["earlier_currency"]
                )
            trace.step(label, earlier["earlier_price"])
        trace.verdict(Rule(rule).label, article=Rule(rule).article)
        if trace.pick(self.overnight.changes) and rule not in PLACEHOLDER_RULES:
            self._report_action(today)
        trace.step(msg("Decimal places"), places, article="RM 14.5-6")
        trace.step(msg("Calculated price"), price, article=Rule(rule).article)

    def _report_action(self, today: Floats) -> None:
        trace, (ratio, paid) = self.trace, self.overnight
        trace.step(msg("Price before the corporate action"), today, symbol="P_0")
        if trace.pick(paid):
            trace.step(msg("Payment due by the day of applying"), paid, symbol="paid")
        if trace.pick(ratio) != 1:
            label = msg("Part of the face that is left") if trace.pick(paid) else msg("New units for one old")
            trace.step(label, ratio, symbol="ratio")
        trace.verdict(
            msg("The price applies on %(day)s, so it becomes (P_0 − paid) / ratio.", day=self.day.next_day)
        )

    def _fail_without_payments(self, flows: CashFlows, which: Bools) -> None:
        reasons = {flows.codes[row]: reason for row, reason in flows.failures.items()}
        codes = self.day.codes
        self.failures.add(which & pd.Index(codes).isin(reasons), lambda at: reasons[codes[at]])

    def _of_bonds(self, values: np.ndarray) -> Floats:
        """One value a bond, spread over all the securities with NaN for the rest."""
        result = np.full(len(self.day.codes), np.nan)
        result[self.bonds] = values
        return result
