from django.conf import settings
from django.db import models
from django.urls import reverse

from audit.trail.models import Sealed
from committee.proposals.models import Proposal, Revision


class Decision(Sealed):
    """The outcome of a closed vote, numbered by committee and year: MR-2026-004."""

    sealed_fields = (
        "number",
        "proposal",
        "revision",
        "approved",
        "counts",
        "closed_by",
        "closed_at",
        "head_hash",
    )

    number = models.CharField(max_length=30, unique=True)
    proposal = models.OneToOneField(Proposal, models.PROTECT, related_name="decision")
    revision = models.OneToOneField(Revision, models.PROTECT, related_name="+")
    approved = models.BooleanField()
    counts = models.JSONField(help_text="Votes by choice, and the members who did not vote as `absent`.")
    closed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    closed_at = models.DateTimeField()
    head_hash = models.CharField(max_length=64, help_text="The audit trail's head when the vote closed.")

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("decisions:decision", args=[self.number])


class Notice(Sealed):
    """A decision's publication. Its values are the register's entries with the decision's number."""

    sealed_fields = (
        "decision",
        "kind",
        "market",
        "is_public",
        "effective_from",
        "published_by",
        "published_at",
        "head_hash",
    )

    decision = models.OneToOneField(Decision, models.PROTECT, related_name="notice")
    kind = models.CharField(max_length=40)
    market = models.CharField(max_length=20)
    is_public = models.BooleanField()
    effective_from = models.DateField()
    published_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    published_at = models.DateTimeField()
    head_hash = models.CharField(max_length=64, help_text="The audit trail's head, with the values entered.")

    def __str__(self) -> str:
        return self.decision.number

    def get_absolute_url(self) -> str:
        return reverse("public_parameters:notice", args=[self.decision.number])

    @property
    def proposal(self) -> Proposal:
        return self.decision.proposal
