"""Participants' positions, and what is worked out from them. All of it is confidential. Money is in tenge."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from marketdata.importing.models import Imported
from marketdata.instruments.models import Instrument


class Position(Imported):
    """What a participant holds after the trading of `date`, for settlement on one day. Short is negative."""

    date = models.DateField(_("date"))
    participant = models.CharField(_("participant"), max_length=40)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    settles_on = models.DateField(_("settlement day"))
    quantity = models.FloatField(_("quantity"))

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["date", "participant", "instrument", "settles_on"], name="one_position"
            )
        ]

    def __str__(self) -> str:
        return f"{self.date} {self.instrument}"


class PortfolioDay(models.Model):
    """One day of a participant's backtest: its estimate, and what those positions went on to lose."""

    date = models.DateField()
    participant = models.CharField(max_length=40, db_index=True)
    basis = models.CharField(max_length=64, help_text="A hash of what the day was worked out from.")
    total = models.FloatField(help_text="The estimated collateral.")
    loss = models.FloatField(help_text="Over the risk horizon. A gain is negative.")
    excess = models.FloatField(help_text="The loss beyond the estimate.")
    causes = models.JSONField(help_text="The instruments that lost most beyond their own estimates.")
    left_out = models.JSONField(help_text="The instruments with no figures or no prices.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "participant"], name="one_portfolio_day")]

    def __str__(self) -> str:
        return str(self.date)


class Portfolio(models.Model):
    """A participant's latest positions, with their estimate and stress test. Each refresh replaces it."""

    participant = models.CharField(max_length=40, unique=True)
    date = models.DateField()
    market_risk = models.FloatField()
    concentration = models.FloatField(help_text="The part of the market risk that concentration causes.")
    interest_risk = models.FloatField()
    total = models.FloatField(help_text="The estimated collateral.")
    left_out = models.JSONField(help_text="The instruments with no figures.")
    periods = models.JSONField(help_text="The worst periods on record, the worst first.")
    holdings = models.JSONField(help_text="Columns of `estimate`, with each instrument's driver.")
    created_at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.date)


class CollateralChange(models.Model):
    """What a proposal, a what-if or a correction does to the estimate, on the positions of `date`."""

    subject = models.CharField(max_length=60, unique=True)
    date = models.DateField()
    before = models.FloatField()
    after = models.FloatField()
    instruments = models.JSONField(help_text="Code, before and after, the largest change first.")
    participants = models.JSONField(help_text="The same for participants, the largest rise first.")
    left_out = models.JSONField(help_text="The instruments with no figures, before or after.")
    singles_out = models.BooleanField(help_text="It changes a named participant's own values.")
    created_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.subject

    @property
    def change(self) -> float:
        return round(self.after - self.before, 2)
