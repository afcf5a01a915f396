"""The working draft of bond groups, which clearing staff share until it is submitted."""

from django.db import models

from marketdata.instruments.models import Instrument
from valuation.formulas.grouping import CODE_LENGTH


class DraftMove(models.Model):
    """A bond that the draft puts into `group`, or into none if that is empty."""

    instrument = models.OneToOneField(Instrument, models.CASCADE, related_name="+")
    group = models.CharField(max_length=CODE_LENGTH, blank=True)
    reason = models.JSONField(help_text="A stored message.")

    def __str__(self) -> str:
        return f"{self.instrument} → {self.group}"
