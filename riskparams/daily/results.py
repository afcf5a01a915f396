"""The daily results of every market, as published: rates in percent, prices in their own units.

Rows belong to a run and are never changed. The morning's are revision 0. An intraday shift adds rows with
the same key and a higher revision, and `in_force` picks the highest.
"""

from __future__ import annotations

from typing import Any, ClassVar

from django.db import models
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext_lazy as _

from audit.runs.models import Run
from audit.trail.models import AppendOnly
from marketdata.instruments.models import Instrument
from riskparams.daily.fields import PriceField, QuotedField, RateField
from riskparams.daily.packs import SHIFTED, BoundPack, Pack, TermPack


class Quoted(models.TextChoices):
    """The unit of a price or a bound."""

    MONEY = "money", _("money")
    PERCENT_OF_FACE = "percent_of_face", _("percent of face")
    RATE = "rate", _("percent a year")


class BoundKind(models.TextChoices):
    RANGE_1 = "range_1", _("Market-risk range, level 1")
    RANGE_2 = "range_2", _("Market-risk range, level 2")
    INTEREST_1 = "interest_1", _("Interest-risk range")
    INTEREST_2 = "interest_2", _("Interest-risk range, level 2")
    PRICE = "price", _("Price corridor")
    REPO = "repo", _("Repo corridor")
    SWAP = "swap", _("Swap corridor")


class Counterparty(models.TextChoices):
    NATIONAL_BANK = "national_bank", _("National Bank")
    PROVIDER = "provider", _("Provider bank")


class RevisableQuerySet(models.QuerySet[Any]):
    def in_force(self) -> RevisableQuerySet:
        """Each key's latest revision: the morning's row unless a shift has replaced it."""
        same = {name: OuterRef(name) for name in ("run", "instrument", *self.model.KEY)}
        return self.filter(
            ~Exists(self.model.objects.filter(SHIFTED, **same, revision__gt=OuterRef("revision")))
        )

    def morning(self) -> RevisableQuerySet:
        """The rows as the end-of-day run calculated them."""
        return self.filter(revision=0)


class Revisable(models.Model):
    KEY: ClassVar[tuple[str, ...]] = ()
    """What tells apart one instrument's rows in a run."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+", db_index=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    revision = models.PositiveIntegerField()

    objects = RevisableQuerySet.as_manager()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return " ".join(str(getattr(self, name)) for name in ("instrument", *self.KEY))


class Unfolded(Revisable):
    """A view, which cannot be written to. Its rows are stored as `PACK`.

    Find them by run and instrument. No index serves their `id`.
    """

    PACK: ClassVar[type[Pack]]

    class Meta:
        abstract = True
        managed = False


class Figures(Revisable, AppendOnly):
    """An instrument's price and rates for a day."""

    price = QuotedField(null=True)
    currency = models.CharField(max_length=3)
    unit = models.CharField(max_length=16, choices=Quoted)
    risk_price = PriceField(places="risk_places", null=True)
    """What the rates multiply: a bond's dirty price in tenge, a future's `N`, otherwise the price."""
    margin_rate = RateField(null=True)
    concentration_rate = RateField(null=True)
    min_margin_rate = RateField(null=True)
    default_rate = RateField(null=True)
    """A security's `SD_sec`."""

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "instrument", "revision"], name="one_daily_figures")
        ]
        indexes = [models.Index(fields=["instrument", "run"], name="figures_of_instrument")]


class TermRate(Unfolded):
    """The repo or swap rate of a key tenor, which ends `days` after the day of applying, with `H` and `L`."""

    KEY = ("tenor",)
    PACK = TermPack

    tenor = models.PositiveIntegerField()
    days = models.PositiveIntegerField()
    rate = RateField(null=True)
    rise = RateField(null=True)
    fall = RateField(null=True)
    concentrated_rise = RateField(null=True)
    concentrated_fall = RateField(null=True)


class Bound(Unfolded):
    """A range or a corridor for deals that settle or close in `days`, and for a repo or swap open earlier.

    Both counts are calendar days from the day of applying. A market-risk range has `days` 0, unless its
    market has one for each settlement day.
    """

    KEY = ("kind", "currency", "days", "opens_in")
    PACK = BoundPack

    kind = models.CharField(max_length=12, choices=BoundKind)
    currency = models.CharField(max_length=3)
    days = models.PositiveIntegerField()
    opens_in = models.PositiveIntegerField()
    unit = models.CharField(max_length=16, choices=Quoted)
    low = QuotedField()
    centre = QuotedField(null=True)
    high = QuotedField()
    opening_price = PriceField(places="price_places", null=True)
    """The price at which a repo opens, in `currency`."""


class DefaultRate(AppendOnly):
    """The rate at which a default in a currency is settled. RM 35.1, 52."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    currency = models.CharField(max_length=3)
    counterparty = models.CharField(max_length=16, choices=Counterparty, blank=True)
    rate = RateField()

    def __str__(self) -> str:
        return f"{self.currency} {self.counterparty}".strip()
