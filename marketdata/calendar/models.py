from django.db import models
from django.utils.translation import gettext_lazy as _

from marketdata.importing.models import Imported


class CalendarAmendment(Imported):
    """A day that staff have opened or closed, whatever the public holidays say."""

    date = models.DateField(_("date"), unique=True)
    trading = models.BooleanField(_("trading day"))
    reason = models.CharField(_("reason"), max_length=200)

    def __str__(self) -> str:
        return str(self.date)


class CalendarConfirmation(models.Model):
    """Staff have checked a year against the Government's decrees, and it needs no further amendment."""

    year = models.PositiveSmallIntegerField(unique=True)
    confirmed_at = models.DateTimeField()
    confirmed_by = models.CharField(max_length=320)

    def __str__(self) -> str:
        return str(self.year)
