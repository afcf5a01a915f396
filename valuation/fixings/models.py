from django.db import models
from django.utils.translation import gettext_lazy as _

from audit.runs.models import Run
from audit.trail.models import AppendOnly
from core.fields import ExactDecimalField
from valuation.formulas.fixings import Window


class Fixing(AppendOnly):
    """One version of one window's fixing. A run adds a row only for the windows that it changes."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="fixings")
    date = models.DateField(_("date"))
    window = models.CharField(_("fixing"), max_length=5, choices=Window.choices)
    version = models.PositiveIntegerField(_("version"))
    rate = ExactDecimalField(_("rate"), null=True)
    deals = models.PositiveIntegerField(_("deals"))
    volume = ExactDecimalField(_("volume"))
    excluded = models.PositiveIntegerField(_("excluded deals"))
    decision = models.CharField(_("decision"), max_length=40, blank=True)
    """The number of the decision that caused this version; empty when deals did."""

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["date", "window", "version"], name="one_fixing_a_version")
        ]

    def __str__(self) -> str:
        return f"{self.date} {self.window} v{self.version}"
