"""Events, and the bases of every table whose rows are only ever added."""

from typing import ClassVar

from django.conf import settings
from django.db import models
from django.urls import reverse

from audit.trail import canonical


class AppendOnly(models.Model):
    """A table whose triggers refuse UPDATE, DELETE and TRUNCATE."""

    set_once: ClassVar[tuple[str, ...]] = ()
    """Nullable fields that may be filled in later, once."""

    class Meta:
        abstract = True


class Sealed(AppendOnly):
    """An append-only table whose rows are hashed into the trail: pass them to `record` as `seals`."""

    sealed_fields: ClassVar[tuple[str, ...]] = ()
    """The fields that a row's digest covers; all of them when empty."""

    class Meta:
        abstract = True


class Event(AppendOnly):
    """Who did what, when and why. Its hash covers the event before it."""

    number = models.BigIntegerField(primary_key=True)
    at = models.DateTimeField(db_index=True)
    actor = models.CharField(max_length=200)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    kind = models.CharField(max_length=100, db_index=True)
    subject = models.CharField(max_length=250, blank=True, db_index=True)
    params = models.JSONField(default=dict)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)
    reason = models.TextField(blank=True)
    seals = models.JSONField(default=list)
    form = models.PositiveSmallIntegerField(default=canonical.FORM)
    previous_hash = models.CharField(max_length=64)
    hash = models.CharField(max_length=64, unique=True)

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return f"{self.number} {self.kind}"

    def get_absolute_url(self) -> str:
        return reverse("trail:event", args=[self.number])

    def calculated_hash(self) -> str:
        """The hash that the fields give now."""
        return canonical.event_hash({name: getattr(self, name) for name in canonical.EVENT_FIELDS})
