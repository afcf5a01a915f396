from __future__ import annotations

from datetime import date, time
from typing import Any

from django.db import models
from django.db.models import Q
from django.db.models.lookups import Exact
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from audit.trail.models import Sealed
from marketdata.importing.models import Imported

TENGE = "KZT"
BEGINNING = date(1900, 1, 1)
"""The first day of a dated fact that was given without a date: it has always been so."""
FX_TERMS = {"TOD": 0, "TOM": 1, "SPT": 2}
"""Trading days from a deal to its settlement, by the ending of an FX spot instrument's code."""
FX_CLOSE = time(17)


class Kind(models.TextChoices):
    SHARE = "share", _("Share")
    DEPOSITARY_RECEIPT = "depositary_receipt", _("Depositary receipt")
    FUND_UNIT = "fund_unit", _("Fund unit")
    BOND = "bond", _("Bond")
    REPO_BASKET = "repo_basket", _("Repo basket")
    CERTIFICATE = "clearing_certificate", _("Clearing certificate")
    CURRENCY = "currency", _("Currency")
    CROSS_PAIR = "cross_pair", _("Cross pair")
    FX_SPOT = "fx_spot", _("FX spot instrument")
    FX_SWAP = "fx_swap", _("FX swap instrument")
    INDEX = "index", _("Index")
    FUTURE = "future", _("Future")


EQUITIES = (Kind.SHARE, Kind.DEPOSITARY_RECEIPT, Kind.FUND_UNIT)
"""The kinds that follow the rules for shares. RM 13.3."""
SECURITIES = (*EQUITIES, Kind.BOND)
STOCK_MARKET = (*SECURITIES, Kind.REPO_BASKET, Kind.CERTIFICATE)


class Issuer(Imported):
    """Its code is whatever files call it: a ticker or a name."""

    code = models.CharField(_("code"), max_length=120, unique=True)
    name = models.CharField(_("name"), max_length=200, blank=True)

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("instruments:issuer", args=[self.pk])


class RiskClass(Imported):
    """An issuer's risk class from a day on. Issuers of one class may share a bond group. RM 14.8."""

    issuer = models.ForeignKey(Issuer, models.PROTECT, related_name="risk_classes")
    effective_from = models.DateField(_("effective from"))
    risk_class = models.CharField(_("risk class"), max_length=20)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["issuer", "effective_from"], name="one_risk_class_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.issuer} {self.risk_class}"


class InstrumentQuerySet(models.QuerySet["Instrument"]):
    def listed(self, day: date) -> InstrumentQuerySet:
        """Those admitted by `day` and not yet delisted: `delisted_on` is the first day without a listing."""
        return self.exclude(Q(listed_on__gt=day) | Q(delisted_on__lte=day))


class Instrument(Imported):
    """Anything that has a price or a risk parameter. A security can be renamed, and its former codes find it.

    A currency's code is its ISO code (USD), and its `currency` is the tenge. Its traded instruments
    (USDKZT_TOM, USDKZT_0_001) have it as their `underlying`. A cross pair (EURUSD) has the first currency as
    its `underlying` and the second as its `currency`.
    """

    code = models.CharField(_("code"), max_length=40, unique=True)
    kind = models.CharField(_("kind"), max_length=24, choices=Kind.choices)
    currency = models.CharField(_("currency"), max_length=3, default=TENGE)
    isin = models.CharField(_("ISIN"), max_length=12, blank=True, db_index=True)
    name = models.CharField(_("name"), max_length=200, blank=True)
    issuer = models.ForeignKey(
        Issuer, models.PROTECT, null=True, blank=True, related_name="instruments", verbose_name=_("issuer")
    )
    underlying = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="derived", verbose_name=_("underlying")
    )
    lot_size = models.PositiveIntegerField(_("lot size"), default=1)
    listed_on = models.DateField(_("listed on"), null=True, blank=True)
    delisted_on = models.DateField(_("delisted on"), null=True, blank=True)
    initiator_price = models.FloatField(_("listing initiator's price"), null=True, blank=True)
    closes_at = models.TimeField(_("end of trading"), null=True, blank=True)

    objects = InstrumentQuerySet.as_manager()

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("instruments:detail", args=[self.code])

    @property
    def version(self) -> int:
        """Changes with every edit, since each is an import."""
        return self.source_id or 0


class Renaming(Sealed):
    """A security's change of code. No other instrument may ever take either code."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="renamings")
    old_code = models.CharField(_("former code"), max_length=40, db_index=True)
    new_code = models.CharField(_("new code"), max_length=40)
    made_at = models.DateTimeField(_("renamed at"))

    def __str__(self) -> str:
        return f"{self.old_code} {self.new_code}"


def present_code_sql(code: str) -> str:
    """SQL for today's code of the instrument that has or had `code`, which appears in it twice."""
    present = (
        f"SELECT MIN(renamed.code) FROM {Renaming._meta.db_table} renaming "
        f"JOIN {Instrument._meta.db_table} renamed ON renamed.id = renaming.instrument_id "
        f"WHERE renaming.old_code = {code}"
    )
    return f"COALESCE(({present}), {code})"


class PresentOrFormerCode(Exact):
    """`code=` and `instrument__code=` also take a former code, so every address and filter goes on working.

    `code__in` does not: calculations pass it today's codes, and read the same ones back.
    """

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, column_params = self.process_lhs(compiler, connection)
        code, params = self.process_rhs(compiler, connection)
        return f"{column} = {present_code_sql(code)}", (*column_params, *params, *params)


Instrument._meta.get_field("code").register_lookup(PresentOrFormerCode)


class TPlusChange(Imported):
    """A security joins or leaves the T+ list. One with no change on record is outside it. RM 15.5."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="t_plus_changes")
    effective_from = models.DateField(_("effective from"))
    t_plus = models.BooleanField(_("in the T+ list"))

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["instrument", "effective_from"], name="one_t_plus_change_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.instrument} {self.effective_from}"
