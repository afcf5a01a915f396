import json
from functools import cached_property

from django.db import models
from django.urls import reverse

from audit.runs.models import Run
from audit.trail.models import AppendOnly
from public.log.formats import Leaf


class LogEntry(AppendOnly):
    """A leaf, with the signed checkpoint of the log up to and including it."""

    index = models.BigIntegerField(primary_key=True)
    kind = models.CharField(max_length=30)
    source_id = models.BigIntegerField(help_text="The row that was published, in the table of its kind.")
    leaf = models.TextField()
    edge = models.TextField(help_text="The tree's right edge in hexadecimal, from which it grows.")
    checkpoint = models.TextField()
    key = models.TextField(help_text="The verifier key of the checkpoint.")

    class Meta:
        ordering = ["index"]
        constraints = [models.UniqueConstraint(fields=["kind", "source_id"], name="one_entry_a_publication")]

    def __str__(self) -> str:
        return f"{self.index} {self.kind}"

    def get_absolute_url(self) -> str:
        return reverse("public_log:entry", args=[self.index])

    @cached_property
    def content(self) -> Leaf:
        return json.loads(self.leaf)


class PreparedDay(AppendOnly):
    """A market's day, made ready for the log. Nothing of it is served until the day has an entry."""

    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="+")
    inputs = models.BinaryField(help_text="The public inputs, compressed.")
    renamings = models.PositiveIntegerField(help_text="How many there had been when its tables were hashed.")
    digests = models.JSONField(help_text="Of every table, by name.")

    def __str__(self) -> str:
        return str(self.run)
