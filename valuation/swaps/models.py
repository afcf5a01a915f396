"""Swap rates at the key tenors, in percent a year."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from audit.runs.models import Run
from audit.trail.models import AppendOnly
from core.fields import ExactDecimalField
from marketdata.importing.models import Imported
from marketdata.instruments.models import Instrument
from valuation.formulas.swaps import Source


class SwapRate(AppendOnly):
    """A run's rate from the next trading day to a key date `days` after it. RM 40."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="swap_rates", db_index=False)
    date = models.DateField(_("date"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="swap_rates")
    tenor = models.PositiveSmallIntegerField(_("tenor"))
    days = models.PositiveSmallIntegerField(_("days to closing"))
    rate = ExactDecimalField(_("swap rate"))
    price = ExactDecimalField(_("swap price"), null=True)
    settlement_rate = ExactDecimalField(_("settlement rate"), null=True)
    basis = models.CharField(_("rule"), max_length=12, choices=Source.choices)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "instrument", "tenor"], name="one_swap_rate_a_run")
        ]

    def __str__(self) -> str:
        return f"{self.instrument} {self.tenor} {self.date}"


class PastSwapRate(Imported):
    """A rate from before this system. Volatility reads it on the days that have no calculated one."""

    date = models.DateField(_("date"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="past_swap_rates")
    tenor = models.PositiveSmallIntegerField(_("tenor"))
    rate = models.FloatField(_("swap rate"))

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["date", "instrument", "tenor"], name="one_past_swap_rate_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.instrument} {self.tenor} {self.date}"
