"""Observed prices are inputs to statistics, so they are floats, which keep 15 significant digits exactly."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from marketdata.formulas.series import EXCHANGE
from marketdata.importing.models import Imported
from marketdata.instruments.models import Instrument


class Price(Imported):
    """One day of an instrument on one venue, as it was published: never adjusted for splits."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="prices", db_index=False)
    venue = models.CharField(_("venue"), max_length=20, default=EXCHANGE)
    date = models.DateField(_("date"), db_index=True)
    price = models.FloatField(_("price"))
    high = models.FloatField(_("high"), null=True)
    low = models.FloatField(_("low"), null=True)
    quantity = models.FloatField(_("quantity"), null=True)
    turnover = models.FloatField(_("turnover"), null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["instrument", "venue", "date"], name="one_price_a_day")
        ]
        indexes = [
            models.Index(
                fields=["venue", "instrument", "date"],
                condition=~models.Q(venue=EXCHANGE),
                name="prices_of_other_venues",
            )
        ]

    def __str__(self) -> str:
        return f"{self.instrument} {self.date}"


class Split(Imported):
    """From `date` on, each old unit is `ratio` new ones. A consolidation has a ratio below 1."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="splits")
    date = models.DateField(_("first day at the new price"))
    ratio = models.FloatField(_("new units for one old"))

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instrument", "date"], name="one_split_a_day")]

    def __str__(self) -> str:
        return f"{self.instrument} {self.date}"
