"""Each day's current settlement prices and spreads; with `published`, those that the public sees."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

import pandas as pd
from django.db.models import Case, Count, F, OuterRef, Q, QuerySet, Subquery, When

from audit.runs.models import Run
from audit.runs.queries import current
from audit.runs.services import inputs_of
from core.bulk import read_frame
from core.i18n import Message
from core.numbers import Floats
from marketdata.instruments.models import STOCK_MARKET, Instrument, InstrumentQuerySet
from marketdata.instruments.queries import Selection, selected
from valuation.formulas.actions import Restatement
from valuation.formulas.bond_terms import GovernmentClass
from valuation.formulas.price_rules import PLACEHOLDER_RULES, REPEATING_RULES
from valuation.formulas.settlement import regroup
from valuation.formulas.valuation_day import ValuationResults
from valuation.prices.columns import RATES, UNITS
from valuation.prices.models import BalancingAdjustment, GroupSpread, SettlementPrice
from valuation.prices.runs import SETTLEMENT_PRICES


def valuation_on(day: date | None = None, *, published: bool = False) -> Run | None:
    """The current valuation of `day`, else of the last day before it that has one; by default the latest."""
    runs = current(SETTLEMENT_PRICES, published=published).filter(as_of__lte=day or date.max)
    return runs.order_by("as_of").last()


def price_rows(first: date | None, last: date, *, published: bool = False) -> QuerySet[SettlementPrice]:
    """The rows of those days, failures included."""
    runs = current(SETTLEMENT_PRICES, published=published).filter(as_of__range=(first or date.min, last))
    return SettlementPrice.objects.filter(run__in=runs)


def prices_over_time(
    instrument: Instrument | OuterRef, *, published: bool = False
) -> QuerySet[SettlementPrice]:
    """One instrument's rows, latest first."""
    # Adding zero keeps the planner on the instrument's own series, rather than on every run in turn.
    rows = SettlementPrice.objects.filter(Q(instrument=instrument)).alias(version=F("run_id") + 0)
    return rows.filter(version__in=current(SETTLEMENT_PRICES, published=published).values("pk")).order_by(
        "-date"
    )


def last_prices(
    instruments: InstrumentQuerySet, day: date, *, having: str = "price", published: bool = False
) -> QuerySet[SettlementPrice]:
    """Each instrument's last row on or before `day` in which the field `having` is filled."""
    rows = prices_over_time(OuterRef("pk"), published=published)
    last = rows.filter(date__lte=day, **{f"{having}__isnull": False}).values("pk")[:1]
    return SettlementPrice.objects.filter(pk__in=instruments.values(last=Subquery(last)))


def day_prices(day: date) -> pd.DataFrame:
    """That day's rows by code, with rates as fractions. A security that failed has NaN and a `failure`."""
    rows = price_rows(day, day)
    frame = read_frame(rows, "instrument__code", *UNITS).set_index("instrument__code").sort_index()
    frame[RATES] /= 100
    failures = dict(rows.filter(failure__isnull=False).values_list("instrument__code", "failure"))
    reasons = [Message.from_json(why) if (why := failures.get(code)) else None for code in frame.index]
    return frame.assign(failure=pd.Series(reasons, frame.index, object)).rename_axis("instrument")


def price_history(
    first: date | None,
    last: date,
    codes: Selection = None,
    kinds: Selection = None,
    *,
    informative: bool = False,
    carry_in: bool = False,
    published: bool = False,
) -> pd.DataFrame:
    """`instrument`, `date`, `price` and `z_spread` (a fraction) of the window's prices, in that order.

    Each is in the units of its own `date`, as an imported price is. `repeats` marks those that only repeat
    an earlier price or the initiator's.

    The placeholders 0.01 and 100 are left out: the first real price after one is not a market move.
    With `informative`, so are those that repeat. With `carry_in`, each instrument's last price before the
    window is included.
    """
    instruments = selected(kinds, codes)
    repeated = REPEATING_RULES if informative else ()
    counts = Q(price__isnull=False) & ~Q(rule__in=(*PLACEHOLDER_RULES, *repeated), overridden=False)
    rows = price_rows(first, last, published=published).filter(counts)
    if codes is not None or kinds is not None:
        rows = rows.filter(instrument__in=instruments)
    parts = [rows]
    if carry_in and first:
        own = prices_over_time(OuterRef("pk"), published=published)
        earlier = own.filter(counts, date__lt=first).values("pk")[:1]
        parts.append(SettlementPrice.objects.filter(pk__in=instruments.values(last=Subquery(earlier))))
    fields = ("instrument", "date", "price", "z_spread")
    frames = [read_frame(part, *fields, "ratio", "paid", "rule", "overridden") for part in parts]
    frame = pd.concat([each for each in frames if len(each)] or frames[:1], ignore_index=True)
    frame["instrument"] = frame["instrument"].map(dict(instruments.values_list("pk", "code"))).astype(str)
    return (
        frame[list(fields)]
        .assign(
            price=in_own_units(frame),
            z_spread=frame["z_spread"] / 100,
            repeats=frame["rule"].isin(REPEATING_RULES) & ~frame["overridden"].astype(bool),
        )
        .sort_values(["instrument", "date"], ignore_index=True)
    )


def in_own_units(rows: pd.DataFrame, column: str = "price") -> Floats:
    """A column of stored prices as it was before the split or payment of the day of applying."""
    return Restatement(rows["ratio"].fillna(1.0).to_numpy(), rows["paid"].fillna(0.0).to_numpy()).undone(
        rows[column].to_numpy()
    )


def spread_rows(first: date | None, last: date, *, published: bool = False) -> QuerySet[GroupSpread]:
    """The groups' rows of those days, by day and group."""
    runs = current(SETTLEMENT_PRICES, published=published).filter(as_of__range=(first or date.min, last))
    return GroupSpread.objects.filter(run__in=runs).order_by("date", "group")


def group_spreads(day: date) -> dict[str, float]:
    """The spread, as a fraction, of each group that has one on that day."""
    rows = spread_rows(day, day).values_list("group", "spread")
    return {group: float(spread / 100) for group, spread in rows if spread is not None}


def government_spreads(day: date) -> dict[str, float]:
    """By currency, the spread of the group with most of the Ministry of Finance's bonds in it. RM 40.5."""
    classes = (GovernmentClass.INTERNATIONAL, GovernmentClass.FOREIGN_CURRENCY)
    spreads = group_spreads(day)
    bonds = price_rows(day, day).filter(instrument__bond__government_class__in=classes)
    counted = bonds.values_list("instrument__currency", "group").annotate(bonds=Count("pk"))
    return {
        currency: spreads[group]
        for currency, group, _ in counted.order_by("bonds", "group")
        if group in spreads
    }


def regrouped(run: Run, membership: Mapping[str, str]) -> ValuationResults:
    """The run's `prices`, `groups` and `observations` for its bonds, had they been grouped in this way."""
    inputs = inputs_of(SETTLEMENT_PRICES, run)
    securities = inputs["securities"]
    bonds = securities[securities["instrument"].isin(inputs["bond_terms"]["code"])].reset_index(drop=True)
    return regroup({**inputs, "securities": bonds}, membership)


def balancing_prices(day: date) -> QuerySet[SettlementPrice]:
    """Each listed security's last published price by `day`, those with an `adjustment` first. RM 36."""
    made = BalancingAdjustment.objects.filter(instrument=OuterRef("instrument"), date=OuterRef("date"))
    securities = selected(STOCK_MARKET).listed(day).exclude(bond__maturity__lte=day)
    rows = last_prices(securities, day, published=True).select_related("instrument")
    adjusted = rows.annotate(adjustment=Subquery(made.order_by("-pk").values("amount")[:1]))
    return adjusted.order_by(Case(When(adjustment=None, then=1), default=0), "instrument__code")


def balancing_price(row: SettlementPrice) -> Decimal:
    """The price for balancing deals, of a row of `balancing_prices`."""
    return (row.price or Decimal(0)) + (vars(row)["adjustment"] or 0)
