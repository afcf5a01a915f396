"""The tables of the bond pages."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import clock
from core.tables import Column, Filter, Table
from valuation.bonds.models import GOVERNMENT_CLASSES, BondTerms
from valuation.bonds.queries import doubtful_modes, outstanding_bonds
from valuation.formulas.bond_terms import Bond, CouponKind
from valuation.formulas.cashflows import CashFlows
from valuation.formulas.schedule import schedules


def bond_link(row: Any) -> str:
    """The page of the bond that a mapping names as `instrument`."""
    return reverse("bonds:detail", args=[row["instrument"]])


def _standing(rows: Any, chosen: str) -> Any:
    today = clock.today()
    if chosen == "doubtful":
        return rows.filter(instrument__code__in=doubtful_modes(today))
    narrow = rows.filter if chosen == "outstanding" else rows.exclude
    return narrow(pk__in=outstanding_bonds(today))


def _currencies() -> list[tuple[str, str]]:
    codes = BondTerms.objects.values_list("instrument__currency", flat=True).distinct()
    return [(code, code) for code in sorted(codes)]


BONDS = Table(
    "bonds",
    [
        Column("instrument", _("Bond"), "instrument__code", link=BondTerms.get_absolute_url),
        Column("isin", _("ISIN"), "instrument__isin", on_page=False),
        Column("issuer", _("Issuer"), "instrument__issuer__code", minor=True),
        Column("currency", _("Currency"), "instrument__currency"),
        Column("face_value", _("Face value"), numeric=True, minor=True),
        Column(
            "coupon_type", _("Coupon type"), html=lambda terms: terms.get_coupon_type_display(), minor=True
        ),
        Column("coupon", _("Coupon"), numeric=True, unit="%", places=3),
        Column("frequency", _("Coupons a year"), numeric=True, minor=True),
        Column("day_count", _("Day count"), minor=True),
        Column("maturity", _("Maturity"), html=lambda terms: terms.maturity or _("Perpetual")),
        Column("outstanding", _("Bonds outstanding"), numeric=True, minor=True),
        Column("perpetual", "", lambda terms: terms.maturity is None, on_page=False),
        *(
            Column(name, "", on_page=False)
            for name in (
                "issue_date",
                "offer_date",
                "margin",
                "fixed_until",
                "government_class",
                "first_coupon_date",
                "tonia_lag_days",
            )
        ),
    ],
    search=["instrument__code", "instrument__isin", "instrument__name", "instrument__issuer__code"],
    filters=[
        Filter("currency", _("Currency"), _currencies, lookup="instrument__currency"),
        Filter("coupon_type", _("Coupon type"), CouponKind.choices),
        Filter("government_class", _("Government class"), GOVERNMENT_CLASSES),
        Filter(
            "standing",
            _("State"),
            [
                ("outstanding", _("Outstanding")),
                ("ended", _("Not outstanding")),
                ("doubtful", _("Price mode differs from the test")),
            ],
            apply=_standing,
        ),
    ],
    empty=_("There are no bonds yet. Import a file of bonds to add them."),
)

PAYMENTS = Table(
    "payments",
    [
        Column("date", _("Date")),
        Column("rate", _("Coupon rate"), numeric=True, unit="%", places=4),
        Column("coupon", _("Coupon"), numeric=True, places=4),
        Column(
            "principal", _("Principal"), numeric=True, places=4, html=lambda row: row["principal"] or None
        ),
        Column("total", _("Total"), numeric=True, places=4, minor=True),
        Column("period_years", _("Period, years"), numeric=True, places=6, minor=True),
        Column("years_to_payment", _("From settlement, years"), numeric=True, places=6, minor=True),
    ],
    prefix="payments",
    per_page=24,
    empty=_("No payments remain."),
)

SCHEDULE = Table(
    "schedule",
    [
        Column("instrument", _("Bond"), on_page=False),
        Column("start", _("Start")),
        Column("end", _("End")),
        Column("rate", _("Announced rate"), numeric=True, unit="%"),
        Column("principal", _("Principal"), numeric=True, unit="%"),
    ],
    prefix="schedule",
    per_page=24,
)


def payment_rows(flows: CashFlows) -> list[dict[str, Any]]:
    """The payments of a single row of `flows`, in money on one bond."""
    money = flows.face[0] / 100
    columns = {
        "date": flows.day,
        "rate": flows.rate * 100,
        "coupon": flows.coupon * money,
        "principal": flows.principal * money,
        "total": flows.amount * money,
        "period_years": flows.length,
        "years_to_payment": flows.time,
    }
    return [
        dict(zip(columns, row, strict=True))
        for row in zip(*(v.tolist() for v in columns.values()), strict=True)
    ]


def schedule_rows(bond: Bond) -> list[dict[str, Any]]:
    """Every period, in the columns of a schedule file."""
    periods = schedules([bond])
    periods = periods.assign(instrument=bond.code, rate=(periods["rate"] * 100).round(10))
    periods["principal"] = periods["principal"].round(10).where(lambda part: part > 0)
    return [{str(name): value for name, value in row.items()} for row in periods.to_dict("records")]
