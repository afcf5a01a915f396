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
