from __future__ import annotations

from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db import models

from core.fields import ExactDecimalField
from core.i18n import Labelled, msg


class Committee(Labelled):
    MARKET_RISK = "market_risk", msg("Market Risk Committee")
    INDICES = "indices", msg("Indices and Indicators Committee")


DECISION_PREFIXES = {Committee.MARKET_RISK: "MR", Committee.INDICES: "II"}


class VotingRules(models.Model):
    """A committee's settings. A vote keeps those in force when it opened."""

    committee = models.CharField(max_length=20, choices=Committee.choices, unique=True)
    quorum = ExactDecimalField(default=Decimal(50), help_text="More than this percent of members must vote.")
    majority = ExactDecimalField(
        default=Decimal(50), help_text="More than this percent of votes must be for."
    )

    class Meta:
        verbose_name_plural = "voting rules"

    def __str__(self) -> str:
        return self.committee


class SeatQuerySet(models.QuerySet["Seat"]):
    def overlapping(self, first: date, last: date | None) -> SeatQuerySet:
        """Seats whose term has any day from `first` to `last`; None leaves the end open."""
        return self.exclude(last_day__lt=first).filter(first_day__lte=last or date.max)

    def between(self, first: date, last: date | None) -> SeatQuerySet:
        """Those of them that count."""
        return self.overlapping(first, last).filter(is_waiting=False)

    def on(self, day: date) -> SeatQuerySet:
        return self.between(day, day)


class Seat(models.Model):
    """A person's term as a member or as the chair."""

    committee = models.CharField(max_length=20, choices=Committee.choices)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="seats")
    is_chair = models.BooleanField(default=False)
    first_day = models.DateField()
    last_day = models.DateField(null=True)
    is_waiting = models.BooleanField(default=False, help_text="It counts once a second person approves it.")

    objects = SeatQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.user} {self.committee}"
