"""The workspace's tables of prices, spreads and rates. Each figure links to how it came about."""

from dataclasses import replace
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.display import show
from core.tables import Column, Filter, Table
from riskparams.prices import columns
from valuation.formulas.price_rules import PLACEHOLDER_RULES, Rule
from valuation.formulas.repo import RepoSample
from valuation.formulas.settlement import GROUP_SUBJECT
from valuation.formulas.spreads import SpreadBasis
from valuation.prices.models import SettlementPrice


def _why(row: Any, subject: str) -> str:
    return reverse("explain:run", args=[row.run_id, subject])


def _attention(row: SettlementPrice) -> str:
    return "bad" if row.failure else "warn" if row.overridden or row.rule in PLACEHOLDER_RULES else ""


def _rule(row: SettlementPrice) -> Any:
    return (
        columns.STATE_LABELS["overridden"] if row.overridden and not row.failure else columns.rule_label(row)
    )


_PRICE = replace(columns.PRICE, link=SettlementPrice.get_absolute_url)
_RULE = Column("rule", _("Rule"), html=_rule, minor=True)
_RATE = replace(columns.CENTRAL_RATE, link=lambda row: _why(row, row.instrument.code))
_RATE_RULE = Column("rule", _("Rule"), html=columns.rule_label)
_FAILURE = Column("failure", _("Failure"), on_page=False)
_DETAILS = (
    columns.YIELD,
    columns.TENGE_PRICE,
    Column("calculated", _("Calculated price"), on_page=False),
    Column("overridden", _("Set by the Committee"), on_page=False),
    Column("group", _("Bond group"), on_page=False),
    Column("accrued", _("Accrued interest"), on_page=False),
    Column("modified_duration", _("Modified duration"), "duration", on_page=False),
    Column("z_spread", _("Z-spread"), on_page=False),
    _FAILURE,
)

PRICES = Table(
    "settlement-prices",
    [
        columns.EXPORTED_DATE,
        replace(columns.INSTRUMENT, link=SettlementPrice.get_absolute_url),
        *(_PRICE, columns.UNIT, columns.CHANGE, columns.STATUS, _RULE, *_DETAILS),
    ],
    search=(*columns.SEARCH, "group"),
    filters=[
        columns.state_filter(*columns.STATE_LABELS),
        columns.KIND_FILTER,
        Filter("rule", _("Rule"), Rule.choices),
    ],
    row_class=_attention,
)
PRICE_HISTORY = Table(
    "settlement-prices",
    [
        replace(columns.DATE, link=SettlementPrice.get_absolute_url),
        *(_PRICE, columns.UNIT, columns.STATUS, _RULE, *_DETAILS),
    ],
    per_page=5,
    prefix="settlement",
    row_class=_attention,
)
SPREADS = Table(
    "group-spreads",
    [
        columns.EXPORTED_DATE,
        Column("group", _("Bond group"), link=lambda row: _why(row, GROUP_SUBJECT + row.group)),
        Column("currency", _("Currency"), minor=True),
        Column(
            "spread",
            _("Group spread"),
            numeric=True,
            unit="%",
            link=lambda row: _why(row, GROUP_SUBJECT + row.group),
        ),
        replace(columns.CHANGE, unit=_("points"), minor=False),
        Column("basis", _("Basis"), html=lambda row: row.get_basis_display()),
        Column("bonds", _("Bonds"), numeric=True, minor=True),
        Column("observations", _("Observations"), numeric=True, minor=True),
    ],
    search=["group"],
    filters=[Filter("basis", _("Basis"), SpreadBasis.choices)],
    empty=_("No bond is in a group on this day."),
    row_class=lambda row: "warn" if row.spread is None else "",
)
CENTRAL_RATES = Table(
    "central-rates",
    [columns.EXPORTED_DATE, columns.CURRENCY, _RATE, _RATE_RULE, _FAILURE],
    empty=_("There are no central rates for this day."),
    prefix="central",
    row_class=lambda row: "bad" if row.failure else "",
)
CENTRAL_RATE_HISTORY = replace(CENTRAL_RATES, columns=[columns.DATE, _RATE, _RATE_RULE, _FAILURE], per_page=5)
CROSS_RATES = Table(
    "cross-rates",
    [
        columns.EXPORTED_DATE,
        Column("pair", _("Cross pair")),
        Column("rate", _("Central rate"), numeric=True),
        Column("ratio", _("Rule"), html=lambda row: " / ".join(map(show, row["ratio"])), exported=False),
    ],
    prefix="cross",
)
REPO_RATES = Table(
    "indicative-repo-rates",
    [
        columns.EXPORTED_DATE,
        Column("sample", _("Sample"), html=lambda row: row.get_sample_display()),
        Column("tenor", _("Tenor, days"), numeric=True),
        Column("rate", _("Rate"), numeric=True, unit="%", places=4, link=lambda row: _why(row, row.sample)),
        Column("basis", _("Rule"), html=lambda row: row.get_basis_display(), minor=True),
        Column("uncapped", _("Before the cap"), numeric=True, unit="%", places=4, minor=True),
        Column("days", _("Days to closing"), numeric=True, minor=True),
        Column("amount", _("Amount, tenge"), "volume", numeric=True, places=0, minor=True),
    ],
    filters=[Filter("sample", _("Sample"), RepoSample.choices)],
    empty=_("There are no indicative repo rates for this day. They need the base rate."),
    prefix="repo",
)
BALANCING_PRICES = Table(
    "balancing-prices",
    [
        replace(columns.INSTRUMENT, link=lambda row: reverse("prices:adjust", args=[row.instrument.code])),
        *columns.BALANCING,
    ],
    search=columns.SEARCH,
    filters=[columns.KIND_FILTER],
    empty=_("No settlement price has been published yet."),
    row_class=lambda row: "warn" if row.adjustment else "",
)
ADJUSTMENTS = Table(
    "balancing-adjustments",
    [
        Column("made_at", _("When")),
        Column("made_by", _("Who"), "made_by__username"),
        Column("date", _("Day of the price")),
        Column("adjustment", _("Adjustment"), "amount", numeric=True),
        Column("reason", _("Reason")),
    ],
    empty=_("This price has never been adjusted."),
)
