"""What is offered for publication, what the checks found in it, and the corrections that were published."""

from __future__ import annotations

from django.conf import settings
from django.db import models
from django.urls import reverse

from audit.jobs.models import Job
from audit.runs.models import Run, StoredBundle
from audit.trail.models import Sealed
from core.i18n import Labelled, Message, msg
from marketdata.importing.models import Import
from marketdata.instruments.models import Instrument
from riskparams.daily.models import EndOfDay


class Source(Labelled):
    """The paths that publish."""

    END_OF_DAY = "end_of_day", msg("End of day")
    VALUATION = "valuation", msg("Valuation")
    CURVES = "curves", msg("Yield curves")
    FIXINGS = "fixings", msg("USD/KZT fixings")
    BALANCING = "balancing", msg("Price for balancing deals")


class State(Labelled):
    CALCULATING = "calculating", msg("Being calculated")
    WAITING = "waiting", msg("Waits for staff")
    SUBMITTED = "submitted", msg("Waits for a second person")
    PUBLISHED = "published", msg("Published")
    DECLINED = "declined", msg("Declined")
    REPLACED = "replaced", msg("Replaced")


HELD = (State.WAITING, State.SUBMITTED)


class Check(Labelled):
    BASIS = "basis", msg("Basis")
    COVERAGE = "coverage", msg("Coverage")
    MOVE = "move", msg("Move")
    RATE = "rate", msg("Move of a rate")
    DISAGREEMENT = "disagreement", msg("Disagreement")
    PLACEHOLDER = "placeholder", msg("Placeholder")
    CAP = "cap", msg("Cap")
    AGE = "age", msg("Age")
    SHAPE = "shape", msg("Shape")
    STUCK = "stuck", msg("Stuck rate")
    FAILURES = "failures", msg("Failures")


class Batch(models.Model):
    """Figures that are published together or not at all: one day's, or a correction with its later days."""

    source = models.CharField(max_length=12, choices=Source.choices)
    first_day = models.DateField()
    last_day = models.DateField(db_index=True)
    state = models.CharField(max_length=12, choices=State.choices, default=State.CALCULATING, db_index=True)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    runs = models.ManyToManyField(Run, related_name="batches")
    versions = models.ManyToManyField(EndOfDay, related_name="batches")
    details = models.JSONField(
        default=dict, help_text="What its source needs to publish it, beside the runs."
    )
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField()
    involved = models.JSONField(default=list, help_text="The accounts that asked for it or changed its data.")
    is_correction = models.BooleanField(default=False)
    changes = models.ForeignKey(StoredBundle, models.PROTECT, null=True, related_name="+")
    """The public figures that a correction would change."""
    count = models.PositiveIntegerField(default=0, help_text="Of those figures.")
    replaces = models.JSONField(default=list, help_text="The published runs that it was compared with.")
    reason = models.TextField(blank=True)
    note = models.TextField(blank=True, help_text="What the public will read about a correction.")
    published_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name_plural = "batches"

    def __str__(self) -> str:
        return str(self.title)

    def get_absolute_url(self) -> str:
        return reverse("safeguards:batch", args=[self.pk])

    @property
    def title(self) -> Message:
        return title_of(self.source, self.first_day, self.last_day)

    @property
    def public_note(self) -> Message | str:
        return self.note or standard_note(self.source)


class Finding(models.Model):
    """What a check found. A new one is an exception, and holds its batch until someone confirms it."""

    batch = models.ForeignKey(Batch, models.PROTECT, related_name="findings")
    date = models.DateField()
    check_name = models.CharField(max_length=12, choices=Check.choices)
    subject = models.CharField(max_length=80, blank=True)
    key = models.CharField(max_length=200, help_text="The same on every day on which the condition lasts.")
    message = models.JSONField()
    about = models.JSONField(default=dict, help_text="The series to chart and the row that it rests on.")
    imports = models.ManyToManyField(Import, related_name="+")
    since = models.DateField()
    is_new = models.BooleanField()
    confirmed_by = models.CharField(max_length=200, blank=True)
    confirmed_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)
    is_own = models.BooleanField(default=False, help_text="Whoever confirmed it entered its data.")

    def __str__(self) -> str:
        return str(self.words)

    @property
    def words(self) -> Message:
        return Message.from_json(self.message)

    @property
    def label(self) -> Message:
        return Check(self.check_name).label

    @property
    def holds(self) -> bool:
        return self.is_new and self.confirmed_at is None


class Correction(Sealed):
    """A published change to numbers that were already public. All of it is public."""

    number = models.PositiveIntegerField(unique=True)
    batch = models.OneToOneField(Batch, models.PROTECT, related_name="correction")
    source = models.CharField(max_length=12, choices=Source.choices)
    first_day = models.DateField()
    last_day = models.DateField()
    note = models.TextField(blank=True)
    changes = models.ForeignKey(StoredBundle, models.PROTECT, related_name="+")
    count = models.PositiveIntegerField()
    published_at = models.DateTimeField()

    def __str__(self) -> str:
        return str(msg("Correction %(number)s", number=self.number))

    def get_absolute_url(self) -> str:
        return reverse("public_corrections:correction", args=[self.number])

    @property
    def title(self) -> Message:
        return title_of(self.source, self.first_day, self.last_day)

    @property
    def public_note(self) -> Message | str:
        return self.note or standard_note(self.source)


class Mark(Sealed):
    """Says that a correction changed a subject's rows in one table of results for one day."""

    correction = models.ForeignKey(Correction, models.PROTECT, related_name="marks")
    date = models.DateField()
    table = models.CharField(max_length=20)
    subject = models.CharField(max_length=80)
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        indexes = [models.Index(fields=["date", "instrument"])]

    def __str__(self) -> str:
        return f"{self.date} {self.table} {self.subject}"


def standard_note(source: str) -> Message:
    if source == Source.BALANCING:
        return msg("The price for balancing deals was adjusted.")
    return msg("The figures were calculated again from corrected data.")


def title_of(source: str, first: object, last: object) -> Message:
    label = Source(source).label
    if first == last:
        return msg("%(what)s, %(day)s", what=label, day=first)
    return msg("%(what)s, from %(first)s to %(last)s", what=label, first=first, last=last)
