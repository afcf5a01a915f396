from django.conf import settings
from django.db import models

from audit.trail.models import Sealed
from committee.decisions.models import Decision


class MinutesNote(Sealed):
    """What the secretary adds to a decision's minutes. A mistake is put right by another note."""

    sealed_fields = ("decision", "place", "remarks", "author", "at")

    decision = models.ForeignKey(Decision, models.PROTECT, related_name="notes")
    place = models.CharField(max_length=200, blank=True)
    remarks = models.TextField(blank=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.remarks or self.place
