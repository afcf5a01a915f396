"""A run's results as rows. `date` repeats the run's day, so that a series is read from one index."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from audit.runs.models import Run
from audit.trail.models import AppendOnly
from core.fields import ExactDecimalField
from marketdata.instruments.models import Instrument
from valuation.formulas.central import CentralRule
from valuation.formulas.repo import RepoBasis, RepoSample


class CentralRate(AppendOnly):
    """Tenge for one unit of a currency, or the reason why there is no rate. RM 39."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="central_rates", db_index=False)
    date = models.DateField(_("date"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="central_rates")
    rate = ExactDecimalField(_("central rate"), null=True)
    rule = models.CharField(_("rule"), max_length=12, choices=CentralRule.choices, blank=True)
    failure = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "instrument"], name="one_central_rate_a_run")]

    def __str__(self) -> str:
        return f"{self.instrument} {self.date}"


class IndicativeRepoRate(AppendOnly):
    """RepoInd at a key tenor, in percent a year. `days` run to the day on which that tenor closes. RM 25."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="indicative_repo_rates", db_index=False)
    date = models.DateField(_("date"))
    sample = models.CharField(_("sample"), max_length=12, choices=RepoSample.choices)
    tenor = models.PositiveSmallIntegerField(_("tenor"))
    days = models.PositiveSmallIntegerField(_("days to closing"))
    volume = models.FloatField(_("amount"))
    uncapped = models.FloatField(_("before the cap"), null=True)
    rate = models.FloatField(_("rate"))
    basis = models.CharField(_("rule"), max_length=16, choices=RepoBasis.choices)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "sample", "tenor"], name="one_indicative_repo_rate_a_run")
        ]

    def __str__(self) -> str:
        return f"{self.sample} {self.tenor} {self.date}"
