"""A job's row is the truth about it; the broker only carries its number."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from audit.jobs.declaring import JOB_KINDS
from core import clock
from core.i18n import Message


class JobState(models.TextChoices):
    QUEUED = "queued", _("Queued")
    RUNNING = "running", _("Running")
    DONE = "done", _("Done")
    FAILED = "failed", _("Failed")


UNFINISHED = (JobState.QUEUED, JobState.RUNNING)


class Job(models.Model):
    """Work that a person or the schedule asked for."""

    State = JobState

    kind = models.CharField(max_length=60)
    arguments = models.JSONField(default=dict)
    key = models.CharField(max_length=200, blank=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    started_by = models.CharField(max_length=200)
    state = models.CharField(max_length=10, choices=JobState, default=JobState.QUEUED, db_index=True)
    attempt = models.PositiveIntegerField(default=0)
    interruptions = models.PositiveIntegerField(default=0)
    lease_until = models.DateTimeField(null=True)
    done = models.BigIntegerField(default=0)
    total = models.BigIntegerField(default=0)
    activity = models.JSONField(null=True)
    failure = models.JSONField(null=True)
    result_url = models.TextField(blank=True)
    created_at = models.DateTimeField()
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["kind", "key"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("jobs:job", args=[self.pk])

    @property
    def label(self) -> str:
        return str(JOB_KINDS[self.kind].label) if self.kind in JOB_KINDS else self.kind

    @property
    def finished(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def percent(self) -> int:
        if self.state == JobState.DONE:
            return 100
        return min(100, 100 * self.done // self.total) if self.total else 0

    @property
    def doing(self) -> str:
        """What the job last said that it was doing, in the reader's language."""
        return str(Message.from_json(self.activity)) if self.activity else ""

    @property
    def error(self) -> str:
        """Why the job failed, in the reader's language."""
        return str(Message.from_json(self.failure)) if self.failure else ""

    @property
    def seconds(self) -> float | None:
        return (
            ((self.finished_at or clock.now()) - self.started_at).total_seconds() if self.started_at else None
        )


class LogLine(models.Model):
    """Something that a job reported."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="lines")
    at = models.DateTimeField()
    message = models.JSONField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(Message.from_json(self.message))


class Pulse(models.Model):
    """The latest heartbeat: when the schedule last reached a worker. There is one row.

    A released migration stores this model's name. Use it through `audit.jobs.heartbeat`.
    """

    at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.at)


class Prepared(models.Model):
    """Bytes that a job made for somebody to fetch. Use it through `audit.jobs.prepared`."""

    name = models.TextField(primary_key=True)
    content = models.BinaryField()
    made_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
