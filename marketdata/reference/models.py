from django.db import models
from django.utils.translation import gettext_lazy as _

from marketdata.importing.models import Imported
from marketdata.instruments.models import TENGE


class Reference(models.TextChoices):
    """Rates and yields are in percent a year, an official rate in tenge for one unit, the MCI in tenge."""

    OFFICIAL_RATE = "official_rate", _("Official exchange rate")
    BASE_RATE = "base_rate", _("Base rate")
    OVERNIGHT = "overnight", _("Overnight rate")  # TONIA for the tenge, SOFR for the dollar
    TCI = "tci", _("TONIA compounded index (TCI)")
    INFLATION = "inflation", _("Twelve-month inflation")
    NOTE_YIELD = "note_yield", _("Yield of 3-month National Bank notes")
    MCI = "mci", _("Monthly calculation index (MCI)")
    SWAP_1D = "swap_1d", _("SWAP-1D indicator")
    SWAP_2D = "swap_2d", _("SWAP-2D indicator")


UNITS: dict[str, str] = {Reference.OFFICIAL_RATE: TENGE, Reference.MCI: TENGE, Reference.TCI: ""}
"""The series that are not in percent."""


class ReferenceValue(Imported):
    """A series' value from `date` on. An official rate is dated by the day that it is set for."""

    series = models.CharField(_("series"), max_length=16, choices=Reference.choices)
    currency = models.CharField(_("currency"), max_length=3, default=TENGE)
    date = models.DateField(_("date"))
    value = models.FloatField(_("value"))

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["series", "currency", "date"], name="one_reference_value_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.series} {self.currency} {self.date}"
