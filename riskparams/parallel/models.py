from django.db import models
from django.utils.translation import gettext_lazy as _

from marketdata.importing.models import Imported

IN_PERCENT, IN_MONEY = "percent", "money"


class PresentFigures(Imported):
    """What the present system gave for one instrument from the market data of `date`. Rates are in percent.

    No calculation reads these. The instrument is a plain code, because it may be one that we lack.
    """

    date = models.DateField(_("date"))
    code = models.CharField(_("code"), max_length=40)
    unit = models.CharField(max_length=8, blank=True)
    price = models.FloatField(null=True)
    yield_rate = models.FloatField(null=True)
    margin_rate = models.FloatField(null=True)
    concentration_rate = models.FloatField(null=True)
    min_margin_rate = models.FloatField(null=True)
    min_concentration_rate = models.FloatField(null=True)
    concentration_limit = models.FloatField(null=True)
    corridor_low = models.FloatField(null=True)
    corridor_high = models.FloatField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "code"], name="one_present_figures_a_day")]

    def __str__(self) -> str:
        return f"{self.code} {self.date}"
