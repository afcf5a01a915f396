"""Runs, and the bundles that they read and produced."""

from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse

from audit.runs.kinds import RUN_KINDS
from audit.trail.models import AppendOnly, Sealed
from core import editions


class StoredBundle(AppendOnly):
    """A compressed bundle, named by the hash of its content."""

    digest = models.CharField(max_length=64, primary_key=True)
    size = models.BigIntegerField()
    compressed = models.BinaryField()

    def __str__(self) -> str:
        return self.digest


class Run(Sealed):
    """One calculation for one market and day. A recalculation is a new version beside it."""

    set_once = ("published_at",)
    computed: Any = None
    """The results, on the object that `store` returned. They save reading back what was just written."""

    kind = models.CharField(max_length=60)
    market = models.CharField(max_length=20, blank=True)
    as_of = models.DateField()
    applies_on = models.DateField()
    version = models.PositiveIntegerField()
    recorded_edition = models.PositiveSmallIntegerField(null=True, db_column="edition")
    """Empty in the runs of release 1.0.0. Read `edition`."""
    inputs = models.ForeignKey(StoredBundle, models.PROTECT, related_name="+")
    results = models.ForeignKey(StoredBundle, models.PROTECT, related_name="+")
    known_at = models.DateTimeField()
    job = models.ForeignKey("audit.Job", models.PROTECT, null=True, related_name="runs")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField()
    published_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["kind", "market", "as_of", "version"], name="one_run_per_version")
        ]
        indexes = [models.Index(fields=["kind", "market", "applies_on"])]

    def __str__(self) -> str:
        return " ".join(filter(None, [self.kind, self.market, str(self.as_of), f"v{self.version}"]))

    def get_absolute_url(self) -> str:
        return reverse("runs:run", args=[self.pk])

    @property
    def edition(self) -> int:
        """The edition of the calculation that made it."""
        return self.recorded_edition or editions.FIRST

    @property
    def label(self) -> str:
        return str(RUN_KINDS[self.kind].label) if self.kind in RUN_KINDS else self.kind


class Part(models.Model):
    """A share of a large calculation, kept only while workers are passing it between them."""

    job = models.ForeignKey("audit.Job", models.CASCADE, related_name="+")
    kind = models.CharField(max_length=60)
    inputs = models.BinaryField()
    results = models.BinaryField(null=True)
    taken = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.kind} part {self.pk}"
