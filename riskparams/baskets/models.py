from django.db import models
from django.utils.translation import gettext_lazy as _

from marketdata.importing.models import Imported
from marketdata.instruments.models import Instrument


class BasketChange(Imported):
    """A security joins or leaves a repo basket. RM 13.4, 27."""

    basket = models.ForeignKey(Instrument, models.PROTECT, related_name="basket_changes")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    effective_from = models.DateField(_("effective from"))
    included = models.BooleanField(_("in the basket"), default=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["basket", "instrument", "effective_from"], name="one_basket_change_a_day"
            )
        ]

    def __str__(self) -> str:
        return f"{self.basket} {self.instrument} {self.effective_from}"
