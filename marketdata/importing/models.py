from __future__ import annotations

from datetime import date

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import clock
from core.i18n import msg

UNKNOWN_INSTRUMENT = msg("There is no such instrument. Add or import it first.")


class SourceFile(models.Model):
    """A file exactly as it was given, compressed and stored once however often it is imported."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    size = models.PositiveBigIntegerField()
    compressed = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256


class Import(models.Model):
    """One file on its way in: its preview, and then the record of what it changed.

    A change typed into a form is an import of one row, with no `name`.
    """

    class State(models.TextChoices):
        CHECKING = "checking", _("Being checked")
        INVALID = "invalid", _("Has errors")
        READY = "ready", _("Waiting for confirmation")
        NOTHING_NEW = "nothing_new", _("Nothing new")
        WRITING = "writing", _("Being imported")
        DONE = "done", _("Imported")
        DISCARDED = "discarded", _("Discarded")
        UNDONE = "undone", _("Undone")

    kind = models.CharField(_("kind"), max_length=40)
    name = models.CharField(_("file"), max_length=255)
    file = models.ForeignKey(SourceFile, models.PROTECT, related_name="+")
    options = models.JSONField(default=dict)
    state = models.CharField(_("state"), max_length=12, choices=State.choices, default=State.CHECKING)
    report = models.JSONField(default=dict, help_text="Errors, warnings, the columns found and sample rows.")
    fingerprint = models.CharField(max_length=64, blank=True, help_text="Of the changes that were previewed.")
    new = models.PositiveIntegerField(_("new"), default=0)
    changed = models.PositiveIntegerField(_("changed"), default=0)
    unchanged = models.PositiveIntegerField(_("unchanged"), default=0)
    removed = models.PositiveIntegerField(_("removed"), default=0)
    tables = models.JSONField(default=list, help_text="The models that it wrote to, in order.")
    days = models.JSONField(default=list, help_text="The days whose data is new or changed.")
    first_day = models.DateField(_("first day"), null=True)
    last_day = models.DateField(_("last day"), null=True)
    job = models.ForeignKey("audit.Job", models.SET_NULL, null=True, related_name="+")
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    uploaded_at = models.DateTimeField(_("uploaded"), default=clock.now)
    imported_at = models.DateTimeField(_("imported"), null=True, db_index=True)
    undone_at = models.DateTimeField(_("undone"), null=True)

    def __str__(self) -> str:
        return self.name or str(_("Typed in"))

    def get_absolute_url(self) -> str:
        return reverse("imports:detail", args=[self.pk])

    @property
    def in_progress(self) -> bool:
        """Whether a job is checking or writing it now. After a failed job, it is not."""
        working = self.state in (self.State.CHECKING, self.State.WRITING)
        return working and self.job is not None and not self.job.finished

    @property
    def unknown_codes(self) -> list[str]:
        """The codes for which its preview found no instrument."""
        problems = self.report.get("problems", ()) if self.state == self.State.INVALID else ()
        wanted = UNKNOWN_INSTRUMENT.to_json()
        return list(dict.fromkeys(each["value"] for each in problems if each["message"] == wanted))

    @property
    def touched_days(self) -> list[date]:
        """The days whose data it added, changed or removed, in order."""
        return [date.fromisoformat(day) for day in self.days]


class Correction(models.Model):
    """The values that a row had before an import changed it or, with an empty `after`, removed it."""

    source = models.ForeignKey(Import, models.PROTECT, related_name="corrections")
    table = models.CharField(max_length=80)
    row_id = models.PositiveBigIntegerField()
    key = models.CharField(max_length=200)
    before = models.JSONField()
    after = models.JSONField()
    earlier_source = models.ForeignKey(Import, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return self.key


class RememberedColumn(models.Model):
    """A header that someone has mapped to a column of this kind of file."""

    kind = models.CharField(max_length=40)
    header = models.CharField(max_length=200)
    column = models.CharField(max_length=40)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "header"], name="one_column_per_header")]

    def __str__(self) -> str:
        return f"{self.header} → {self.column}"


class Imported(models.Model):
    """A row that remembers which import last wrote it."""

    # Imports are never deleted, so the largest tables are spared an index and a check on every row.
    source = models.ForeignKey(
        Import,
        models.DO_NOTHING,
        null=True,
        editable=False,
        db_index=False,
        db_constraint=False,
        related_name="+",
    )

    class Meta:
        abstract = True
