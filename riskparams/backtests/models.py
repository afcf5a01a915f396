"""Backtests are worked out afresh each day, and a market keeps only its latest. Rates are in percent."""

from django.db import models
from django.urls import reverse

from riskparams.catalogue import Market
from riskparams.formulas.coverage import Light


class Backtest(models.Model):
    market = models.CharField(max_length=20, choices=Market.choices, unique=True)
    first_day = models.DateField()
    as_of = models.DateField()
    confidence = models.FloatField()
    risk_horizon = models.PositiveIntegerField()
    summary = models.JSONField(help_text="The whole market's figures, from `scoring.summarise`.")
    created_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.market} {self.as_of}"

    def get_absolute_url(self) -> str:
        return f"{reverse('backtests:market')}?market={self.market}"


class BacktestResult(models.Model):
    """One instrument. Its `light` is the worse of its two sides'."""

    backtest = models.ForeignKey(Backtest, models.CASCADE, related_name="results", db_index=False)
    instrument = models.CharField(max_length=40)
    minimum_only = models.BooleanField(help_text="Only the minimum rate was tested, not a daily one.")
    light = models.CharField(max_length=5, choices=Light.choices)
    concern = models.PositiveSmallIntegerField(help_text="The light's place in `Light`, to sort by.")
    days = models.PositiveIntegerField()
    long_breaches = models.PositiveIntegerField()
    short_breaches = models.PositiveIntegerField()
    coverage = models.FloatField(null=True, help_text="Of the worse side.")
    long_coverage = models.FloatField(null=True)
    short_coverage = models.FloatField(null=True)
    long_kupiec = models.FloatField(null=True)
    short_kupiec = models.FloatField(null=True)
    long_independence = models.FloatField(null=True)
    short_independence = models.FloatField(null=True)
    average_rate = models.FloatField(null=True)
    peak_to_trough = models.FloatField(null=True)
    rise_1 = models.FloatField(null=True)
    rise_5 = models.FloatField(null=True)
    rise_30 = models.FloatField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["backtest", "instrument"], name="one_result_a_backtest")
        ]

    def __str__(self) -> str:
        return self.instrument

    def get_absolute_url(self) -> str:
        return reverse("backtests:instrument", args=[self.backtest.market, self.instrument])
