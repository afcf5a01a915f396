"""A valuation's rows as the pages list them."""

from datetime import timedelta
from typing import Any

from django.db.models import Case, Count, F, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Abs, Coalesce

from audit.runs.models import Run
from core.fields import as_number
from marketdata.history.models import Split
from riskparams.catalogue import Market
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import InForce
from valuation.formulas.price_rules import PLACEHOLDER_RULES
from valuation.prices.models import GroupSpread, SettlementPrice
from valuation.prices.queries import valuation_on

STATES = {
    "failed": Q(failure__isnull=False),
    "overridden": Q(overridden=True),
    "placeholder": Q(rule__in=PLACEHOLDER_RULES, overridden=False),
    "market": Q(market=True),
    "indicative": Q(market=False, price__isnull=False),
}
"""Ways to narrow a day's prices. They overlap, and the first three need attention."""


def prices_of(run: Run, *, published: bool = False) -> QuerySet[SettlementPrice]:
    """The run's rows, each with its `change` in percent since the valuation before.

    Both prices are taken in the units of the run's own day, so that a split or a payment is no change.
    """
    earlier = valuation_on(run.as_of - timedelta(1), published=published)
    before = SettlementPrice.objects.filter(
        run=earlier.pk if earlier else 0, instrument=OuterRef("instrument"), in_percent=OuterRef("in_percent")
    )
    own_units = as_number("price") * Coalesce("ratio", 1.0) + Coalesce("paid", 0.0)
    splits = Split.objects.filter(date__gt=(earlier or run).as_of, date__lte=run.as_of)
    split = dict.fromkeys(splits.values_list("instrument", flat=True), 1.0)
    for instrument, ratio in splits.values_list("instrument", "ratio"):
        split[instrument] *= ratio
    # A split may have been recorded after the earlier valuation, so its own ratio is not relied on.
    restated = Case(
        *(When(instrument=pk, then=own_units / by) for pk, by in split.items()), default=as_number("price")
    )
    change = (own_units / Subquery(before.values(number=restated)) - 1) * 100
    return SettlementPrice.objects.filter(run=run).select_related("instrument").annotate(change=change)


def by_attention(rows: QuerySet[SettlementPrice]) -> QuerySet[SettlementPrice]:
    """Failures, then overrides, then placeholders, then the largest changes."""
    ranks = [
        When(STATES[name], Value(rank)) for rank, name in enumerate(("failed", "overridden", "placeholder"))
    ]
    return rows.order_by(Case(*ranks, default=Value(len(ranks))), Abs("change").desc(nulls_last=True), "pk")


def state_counts(run: Run) -> dict[str, Any]:
    """How many of the run's rows are in each of `STATES`."""
    counts = {f"{name}_count": Count("pk", filter=test) for name, test in STATES.items()}
    counted = SettlementPrice.objects.filter(run=run).aggregate(**counts)
    return {name: counted[f"{name}_count"] for name in STATES}


def spreads_of(run: Run) -> QuerySet[GroupSpread]:
    """The run's groups, those without a spread first, each with its `change` in percentage points."""
    earlier = valuation_on(run.as_of - timedelta(1))
    before = GroupSpread.objects.filter(run=earlier.pk if earlier else 0, group=OuterRef("group"))
    change = as_number("spread") - Subquery(before.values(number=as_number("spread")))
    rows = GroupSpread.objects.filter(run=run).annotate(change=change)
    return rows.order_by(
        Case(When(spread=None, then=0), default=1), Abs(F("change")).desc(nulls_last=True), "group"
    )


def override_behind(row: SettlementPrice) -> InForce | None:
    """The Committee's price that replaced the row's, with its decision and last day."""
    if not row.overridden:
        return None
    code = row.instrument.code
    values = snapshot(Market.STOCK, row.run.applies_on, row.run.known_at, instruments=[code])
    return values.find("settlement_price", instrument=code)
