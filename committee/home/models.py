from django.conf import settings
from django.db import models

from audit.trail.models import Sealed


class MethodologyReview(Sealed):
    """The day on which the risk methodology took effect or was last brought up to date. RM 54.2."""

    sealed_fields = ("day", "reason", "recorded_by")

    day = models.DateField()
    reason = models.TextField()
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return str(self.day)
