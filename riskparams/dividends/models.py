from django.db import models
from django.utils.translation import gettext_lazy as _

from marketdata.importing.models import Imported
from marketdata.instruments.models import TENGE, Instrument


class Dividend(Imported):
    """What one share pays to those who hold it on the record date. An amount of 0 cancels it."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="dividends")
    record_date = models.DateField(_("record date"), db_index=True)
    amount = models.FloatField(_("amount"))
    currency = models.CharField(_("currency"), max_length=3, default=TENGE)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["instrument", "record_date"], name="one_dividend_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.instrument} {self.record_date}"
