"""A valuation's results as rows, and staff's adjustments for balancing deals. Rates are in percent."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from audit.runs.models import Run
from audit.trail.models import AppendOnly, Sealed
from core.fields import ExactDecimalField
from marketdata.instruments.models import Instrument
from valuation.formulas.price_rules import Rule
from valuation.formulas.spreads import SpreadBasis


class SettlementPrice(AppendOnly):
    """A security's price from the trading of `date`: in tenge, or for a clean-price bond in percent of face.

    `price` is the Committee's when `overridden`, and `calculated` stays beside it. A `failure` says why
    `calculated` or `tenge_price` is missing. The yield, duration and Z-spread are those at `price`.

    Prices are in the units of the day of applying: `price * ratio + paid` is the price before that day's
    split or payment. The rows of release 1.0.0 have neither, and are in the units of `date`.
    """

    run = models.ForeignKey(Run, models.PROTECT, related_name="settlement_prices", db_index=False)
    date = models.DateField(_("date"))
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="settlement_prices", db_index=False
    )
    price = ExactDecimalField(_("settlement price"), null=True)
    calculated = ExactDecimalField(_("calculated price"), null=True)
    in_percent = models.BooleanField(_("in percent of face"))
    market = models.BooleanField(_("market price"))
    overridden = models.BooleanField(_("set by the Committee"))
    rule = models.CharField(_("rule"), max_length=24, choices=Rule.choices, blank=True)
    group = models.CharField(_("bond group"), max_length=80, blank=True)
    failure = models.JSONField(null=True)
    ratio = models.FloatField(_("new units for one old"), null=True)
    paid = models.FloatField(_("payment taken out of the price"), null=True)

    # For risk. RM 14.4-6, 17.5.
    tenge_price = ExactDecimalField(_("price in tenge"), null=True)
    places = models.PositiveSmallIntegerField(_("decimal places in tenge"))
    face = models.FloatField(_("face value"), null=True)
    accrued = ExactDecimalField(_("accrued interest on the next trading day"), null=True)
    yield_rate = models.FloatField(_("yield"), null=True)
    duration = models.FloatField(_("modified duration"), null=True)
    z_spread = models.FloatField(_("Z-spread"), null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "instrument"], name="one_settlement_price_a_run")
        ]
        indexes = [models.Index(fields=["instrument", "date"], name="settlement_price_series")]

    def __str__(self) -> str:
        return f"{self.instrument} {self.date}"

    def get_absolute_url(self) -> str:
        return reverse("prices:price", args=[self.pk])


class GroupSpread(AppendOnly):
    """A bond group's Z-spread, which is missing when no observation counts. VM 19.3."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="group_spreads", db_index=False)
    date = models.DateField(_("date"))
    group = models.CharField(_("bond group"), max_length=80)
    currency = models.CharField(_("currency"), max_length=3)
    spread = ExactDecimalField(_("spread"), null=True)
    basis = models.CharField(_("basis"), max_length=12, choices=SpreadBasis.choices)
    bonds = models.PositiveIntegerField(_("bonds"))
    observations = models.PositiveIntegerField(_("observations"))

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "group"], name="one_group_spread_a_run")]

    def __str__(self) -> str:
        return f"{self.group} {self.date}"


class BalancingAdjustment(Sealed):
    """What staff add to the settlement price of `date` for balancing deals; the latest counts. RM 36.2."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="balancing_adjustments")
    date = models.DateField(_("date"))
    amount = ExactDecimalField(_("adjustment"))
    reason = models.TextField(_("reason"))
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.instrument} {self.date} {self.amount}"
