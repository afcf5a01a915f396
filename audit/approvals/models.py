from __future__ import annotations

from django.conf import settings
from django.db import models
from django.urls import reverse

from core.i18n import Labelled, Message, msg


class Outcome(Labelled):
    WAITING = "waiting", msg("Waits for a second person")
    APPROVED = "approved", msg("Approved")
    DECLINED = "declined", msg("Declined")
    LAPSED = "lapsed", msg("Lapsed")


class Approval(models.Model):
    """One request for a second person, and the answer to it. The trail records both."""

    kind = models.CharField(max_length=20)
    subject = models.CharField(max_length=150, help_text="What its kind needs to find the change.")
    summary = models.JSONField(help_text="A stored message.")
    reason = models.TextField(blank=True)
    address = models.CharField(max_length=200, blank=True, help_text="The page that shows the change.")
    involved = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="+")
    """Those who made the change or gain by it. None of them may approve."""
    requested_by = models.CharField(max_length=200)
    requested_at = models.DateTimeField()
    outcome = models.CharField(max_length=10, choices=Outcome.choices, default=Outcome.WAITING)
    answered_by = models.CharField(max_length=200, blank=True)
    answered_at = models.DateTimeField(null=True)
    answer = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["kind", "subject"])]

    def __str__(self) -> str:
        return str(self.words)

    def get_absolute_url(self) -> str:
        return self.address or reverse("approvals:approval", args=[self.pk])

    @property
    def words(self) -> Message:
        return Message.from_json(self.summary)

    @property
    def is_waiting(self) -> bool:
        return self.outcome == Outcome.WAITING


class Exemption(models.Model):
    """Present in an installation that was upgraded from 1.0.0, until its secretary turns the rule on."""

    def __str__(self) -> str:
        return "exemption from the second person"
