from datetime import date

from django.conf import settings
from django.db import models

from audit.trail.models import Sealed
from committee.proposals.models import Proposal, Revision
from committee.voting.tally import Choice
from core.clock import ALMATY
from core.fields import ExactDecimalField


class Poll(Sealed):
    """The vote on a proposal, with the rules frozen when it opened."""

    sealed_fields = ("proposal", "opened_by", "opened_at", "deadline", "quorum", "majority", "register_mark")

    proposal = models.OneToOneField(Proposal, models.PROTECT, related_name="poll")
    opened_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    opened_at = models.DateTimeField()
    deadline = models.DateField(
        help_text="Members are asked to vote by this day; only the chair closes a vote."
    )
    quorum = ExactDecimalField()
    majority = ExactDecimalField()
    register_mark = models.BigIntegerField(help_text="The register's last entry when the vote opened.")

    def __str__(self) -> str:
        return f"Vote on P-{self.proposal_id}"

    @property
    def due(self) -> date:
        """The deadline, or the proposal's day if that has since been moved before it."""
        if self.proposal.rules.back_dated:
            return self.deadline
        opened = self.opened_at.astimezone(ALMATY).date()
        return min(self.deadline, max(self.proposal.effective_from, opened))


class Elector(Sealed):
    """A member who had a seat when the vote opened."""

    sealed_fields = ("poll", "user", "is_chair")

    poll = models.ForeignKey(Poll, models.PROTECT, related_name="electors")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    is_chair = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["poll", "user"], name="one_place_in_an_electorate")]

    def __str__(self) -> str:
        return str(self.user)


class Vote(Sealed):
    """A member's latest vote on the latest revision counts. All stay on record."""

    sealed_fields = ("revision", "member", "choice", "reason", "at")

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="votes")
    member = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    choice = models.CharField(max_length=10, choices=Choice.choices)
    reason = models.TextField(blank=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.member}: {self.choice}"
