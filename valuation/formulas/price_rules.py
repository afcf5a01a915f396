"""The order in which the ways to price a security are tried. VM 11-15, 19-22; RM 14.2-3."""

import numpy as np

from core.i18n import Labelled, msg
from core.numbers import Bools, Floats
from valuation.formulas.samples import MarketPrices

MINIMUM_PRICE = 0.01
PAR = 100.0
UNIT_PRICE = 1.0


class Rule(Labelled):
    """The rule that gave a price."""

    BOUNDED_AGGREGATE = "bounded_aggregate", msg("Deals, within the bid and ask")
    AGGREGATE = "aggregate", msg("Deals alone")
    MID_QUOTE = "mid_quote", msg("Mean of the bid and ask")
    EARLIER = "earlier", msg("The earlier price")
    INITIATOR = "initiator", msg("The listing initiator's price")
    MINIMUM = "minimum", msg("No data: the minimum price")
    BOUNDED_THEORETICAL = "bounded_theoretical", msg("Group spread, within the bid and ask")
    THEORETICAL = "theoretical", msg("Group spread")
    PAR = "par", msg("No group spread: face value")
    GOVERNMENT_CURVE = "government_curve", msg("The tenge curve")
    GOVERNMENT_INFLATION = "government_inflation", msg("Margin plus inflation")
    ZERO_SPREAD = "zero_spread", msg("The curve with no spread")
    UNIT = "unit", msg("Fixed at one tenge")

    @property
    def article(self) -> str:
        return _ARTICLES.get(self, "VM 19.3")


_ARTICLES = {
    Rule.BOUNDED_AGGREGATE: "VM 19.2, 21.4",
    Rule.AGGREGATE: "VM 21.2",
    Rule.MID_QUOTE: "VM 21.4",
    Rule.EARLIER: "VM 21.5",
    Rule.INITIATOR: "VM 21.6",
    Rule.MINIMUM: "VM 21.6",
    Rule.GOVERNMENT_CURVE: "VM 14",
    Rule.GOVERNMENT_INFLATION: "VM 12",
    Rule.UNIT: "RM 14.2-3",
}
MARKET_RULES = (
    Rule.BOUNDED_AGGREGATE,
    Rule.AGGREGATE,
    Rule.MID_QUOTE,
    Rule.BOUNDED_THEORETICAL,
    Rule.GOVERNMENT_CURVE,
)
"""These give market prices; every other price is indicative. VM 5, 15, 20, 22."""
PLACEHOLDER_RULES = (Rule.MINIMUM, Rule.PAR)
"""These stand in for a price that nothing is known about."""
REPEATING_RULES = (Rule.EARLIER, Rule.INITIATOR)
"""These give a price that was known already."""

Choice = tuple[Rule, Bools, Floats | float]
"""A rule, the securities that it applies to, and the price that it gives them."""


def bounded(price: Floats, bid: Floats, ask: Floats) -> Floats:
    """median(BID, x, ASK) with both quotes, max(x, BID) with only a bid, min(x, ASK) with only an ask."""
    crossed = bid > ask
    low, high = np.where(crossed, ask, bid), np.where(crossed, bid, ask)
    return np.where(np.isnan(price), np.nan, np.fmin(np.fmax(price, low), high))


def share_choices(market: MarketPrices, earlier: Floats, initiator: Floats) -> list[Choice]:
    """Shares, receipts, fund units and dirty-price bonds, in tenge. VM 21.4-6."""
    middle = (market.bid + market.ask) / 2
    return [
        _bounded_aggregate(market),
        (Rule.AGGREGATE, _exists(market.aggregate), market.aggregate),
        (Rule.MID_QUOTE, _exists(middle), middle),
        (Rule.EARLIER, _exists(earlier), earlier),
        (Rule.INITIATOR, _exists(initiator), initiator),
        (Rule.MINIMUM, np.ones(len(middle), bool), MINIMUM_PRICE),
    ]


def bond_choices(market: MarketPrices, has_spread: Bools, theoretical: Floats) -> list[Choice]:
    """Clean-price bonds, in percent of face. VM 19.2-3."""
    return [
        _bounded_aggregate(market),
        (
            Rule.BOUNDED_THEORETICAL,
            has_spread & _quoted(market),
            bounded(theoretical, market.bid, market.ask),
        ),
        (Rule.THEORETICAL, has_spread, theoretical),
        (Rule.PAR, np.ones(len(has_spread), bool), PAR),
    ]


def only(which: Bools, choices: list[Choice]) -> list[Choice]:
    """The choices, narrowed to some securities."""
    return [(rule, applies & which, price) for rule, applies, price in choices]


def first_that_applies(choices: list[Choice]) -> tuple[np.ndarray, Floats]:
    """Each security's rule and price; an empty rule and NaN where none applies."""
    rules, applies, prices = zip(*choices, strict=True)
    return np.select(applies, [rule.value for rule in rules], "").astype(object), np.select(
        applies, prices, np.nan
    )


def _bounded_aggregate(market: MarketPrices) -> Choice:
    applies = _exists(market.aggregate) & _quoted(market)
    return Rule.BOUNDED_AGGREGATE, applies, bounded(market.aggregate, market.bid, market.ask)


def _quoted(market: MarketPrices) -> Bools:
    return _exists(market.bid) | _exists(market.ask)


def _exists(values: Floats) -> Bools:
    return ~np.isnan(values)
