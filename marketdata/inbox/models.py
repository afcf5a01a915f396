from django.db import models
from django.utils.translation import gettext_lazy as _

from core import clock
from marketdata.importing.models import Import


class Outcome(models.TextChoices):
    IMPORTED = "imported", _("Imported")
    NOTHING_NEW = "nothing_new", _("Nothing new")
    EMPTY = "empty", _("No rows")
    REPEATED = "repeated", _("Repeated")
    FAILED = "failed", _("Failed")


class Arrival(models.Model):
    """One file that was taken from the inbox, and what became of it."""

    kind = models.CharField(max_length=40)
    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64, blank=True, db_index=True)
    at = models.DateTimeField(default=clock.now)
    day = models.DateField(
        db_index=True, help_text="The trading day that it counts for, unless its rows say."
    )
    outcome = models.CharField(max_length=12, choices=Outcome)
    summary = models.JSONField(help_text="A stored message, which quotes nothing from the file.")
    entry = models.ForeignKey(Import, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"{self.kind}/{self.name}"


class Expected(models.Model):
    """How many files of a kind should come on each trading day, from `since` on."""

    kind = models.CharField(max_length=40, unique=True)
    files = models.PositiveSmallIntegerField()
    since = models.DateField()

    def __str__(self) -> str:
        return self.kind
