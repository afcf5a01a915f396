"""The record of each end-of-day run and of its steps. The results themselves are in `results`."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from audit.jobs.models import Job
from audit.runs.models import Run
from riskparams.daily.results import Bound, DefaultRate, Figures, TermRate

__all__ = ["Bound", "DefaultRate", "EndOfDay", "Figures", "StepRecord", "TermRate"]


class Cause(models.TextChoices):
    SCHEDULE = "schedule", _("On schedule")
    REQUEST = "request", _("On request")
    DECISION = "decision", _("After a decision")


class EndOfDay(models.Model):
    """One version of a day's run, for all markets. It is published as a whole, less what is `withheld`."""

    date = models.DateField()
    applies_on = models.DateField(db_index=True)
    version = models.PositiveIntegerField()
    cause = models.CharField(max_length=10, choices=Cause)
    job = models.ForeignKey(Job, models.PROTECT, related_name="+")
    started_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True)
    unadopted = models.JSONField(default=dict)
    """The illustrative defaults that it rests on: names of parameters by market."""
    withheld = models.JSONField(default=dict)
    """The same for each market whose defaults touch only its own figures. The rest go out without them."""
    published_at = models.DateTimeField(null=True)
    published_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "version"], name="one_end_of_day_a_version")]

    def __str__(self) -> str:
        return f"{self.date} v{self.version}"

    def get_absolute_url(self) -> str:
        return reverse("daily:day", args=[self.pk])


class StepState(models.TextChoices):
    WAITING = "waiting", _("Waiting")
    RUNNING = "running", _("Running")
    DONE = "done", _("Done")
    PARTIAL = "partial", _("Done, with failures")
    FAILED = "failed", _("Failed")
    SKIPPED = "skipped", _("Skipped")


class StepRecord(models.Model):
    """How one step of a run went."""

    end_of_day = models.ForeignKey(EndOfDay, models.PROTECT, related_name="steps")
    name = models.CharField(max_length=60)
    label = models.JSONField()
    state = models.CharField(max_length=10, choices=StepState, default=StepState.WAITING)
    seconds = models.FloatField(null=True)
    runs = models.ManyToManyField(Run, related_name="+")
    missing = models.JSONField(default=list)
    """Messages."""
    failures = models.JSONField(default=list)
    """Pairs of a subject and a message."""

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name
