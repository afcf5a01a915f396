from django.db import models
from django.utils.translation import gettext_lazy as _

from marketdata.importing.models import Imported
from marketdata.instruments.models import Instrument


class Specification(Imported):
    """A futures contract's terms. Its underlying and lot are its instrument's. RM 11.4."""

    instrument = models.OneToOneField(Instrument, models.PROTECT, related_name="specification")
    last_trading_day = models.DateField(_("last trading day"))
    expiry = models.DateField(_("expiry"), db_index=True)
    tick = models.FloatField(_("tick"))
    tick_value = models.FloatField(_("tick value"))
    point_value = models.FloatField(_("point value"), default=1)

    def __str__(self) -> str:
        return str(self.instrument)


class Constituent(Imported):
    """A share in an index. The rows with one `effective_from` are the whole index from then on."""

    index = models.ForeignKey(Instrument, models.PROTECT, related_name="constituents", db_index=False)
    effective_from = models.DateField(_("effective from"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="index_places")
    shares = models.FloatField(_("shares"))
    free_float = models.FloatField(_("free float"))
    cap_factor = models.FloatField(_("cap factor"), default=1)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["index", "effective_from", "instrument"], name="one_place_in_an_index"
            )
        ]

    def __str__(self) -> str:
        return f"{self.index} {self.effective_from} {self.instrument}"


class NewTerms(Imported):
    """What replaces a contract's lot, tick and tick value from a day on, as when its share splits."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="new_terms", db_index=False)
    effective_from = models.DateField(_("effective from"))
    lot_size = models.PositiveIntegerField(_("lot size"))
    tick = models.FloatField(_("tick"))
    tick_value = models.FloatField(_("tick value"))

    class Meta:
        verbose_name_plural = "new terms"
        constraints = [
            models.UniqueConstraint(fields=["instrument", "effective_from"], name="one_change_of_terms_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.instrument} {self.effective_from}"
