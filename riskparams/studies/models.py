"""Studies are kept, since a proposal may cite one. Rates are in percent."""

from django.conf import settings
from django.db import models
from django.urls import reverse

from core.i18n import Labelled, msg
from riskparams.catalogue import Market


class StudyKind(Labelled):
    WHAT_IF = "what_if", msg("What-if")
    CALIBRATION = "calibration", msg("Calibration")


class Study(models.Model):
    kind = models.CharField(max_length=12, choices=StudyKind.choices)
    market = models.CharField(max_length=20, choices=Market.choices)
    as_of = models.DateField()
    in_force = models.JSONField(help_text="The market's parameters when it was made, as text by name.")
    changes = models.JSONField(help_text="The values that were tried, or that are suggested.")
    summary = models.JSONField(help_text="The whole market's figures.")
    job = models.OneToOneField("audit.Job", models.PROTECT, null=True, related_name="+")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField()

    class Meta:
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return f"{StudyKind(self.kind).label} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("studies:study", args=[self.pk])


class WhatIfResult(models.Model):
    """One instrument with today's parameters and with the new ones. Coverage is the worse side's."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="results")
    instrument = models.CharField(max_length=40)
    today_minimum = models.FloatField(null=True)
    new_minimum = models.FloatField(null=True)
    today_concentration = models.FloatField(null=True)
    new_concentration = models.FloatField(null=True)
    today_limit = models.FloatField(null=True)
    new_limit = models.FloatField(null=True)
    today_rate = models.FloatField(null=True)
    new_rate = models.FloatField(null=True)
    today_concentration_rate = models.FloatField(null=True)
    new_concentration_rate = models.FloatField(null=True)
    today_coverage = models.FloatField(null=True)
    new_coverage = models.FloatField(null=True)
    today_average_rate = models.FloatField(null=True)
    new_average_rate = models.FloatField(null=True)

    def __str__(self) -> str:
        return self.instrument
