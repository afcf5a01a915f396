"""What curves are made from, and the curves themselves. Yields and betas are in percent."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from audit.trail.models import AppendOnly
from marketdata.importing.models import Imported
from valuation.formulas.curves import Curve


class GovernmentYield(Imported):
    """A published yield for a term in years. RM 7.1."""

    currency = models.CharField(_("currency"), max_length=3)
    date = models.DateField(_("date"), db_index=True)
    term = models.FloatField(_("term"))
    value = models.FloatField(_("yield"))

    class Meta:
        constraints = [models.UniqueConstraint(fields=["currency", "date", "term"], name="one_yield_a_term")]

    def __str__(self) -> str:
        return f"{self.currency} {self.date} {self.term:g}"


class PublishedCurve(Imported):
    """Parameters as their publisher gave them. They are used in place of a fit for their day."""

    currency = models.CharField(_("currency"), max_length=3)
    date = models.DateField(_("date"), db_index=True)
    beta0 = models.FloatField()
    beta1 = models.FloatField()
    beta2 = models.FloatField()
    tau = models.FloatField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["currency", "date"], name="one_published_curve_a_day")]

    def __str__(self) -> str:
        return f"{self.currency} {self.date}"


class YieldCurve(AppendOnly):
    """A run's result for one currency and day. The latest row counts; one that failed has no parameters."""

    run = models.ForeignKey("audit.Run", models.PROTECT, related_name="curves")
    currency = models.CharField(_("currency"), max_length=3)
    date = models.DateField(_("date"), db_index=True)
    imported = models.BooleanField()
    beta0 = models.FloatField(null=True)
    beta1 = models.FloatField(null=True)
    beta2 = models.FloatField(null=True)
    tau = models.FloatField(null=True)
    flat_below = models.FloatField(null=True, help_text="The term in years below which the curve is flat.")
    flat_above = models.FloatField(null=True, help_text="The term in years above which the curve is flat.")
    points = models.PositiveIntegerField(_("points"))
    rmse = models.FloatField(null=True)
    warning = models.JSONField(null=True, help_text="A stored message: why it failed, or what to check.")
    fingerprint = models.CharField(max_length=32, help_text="Of the day's inputs.")

    class Meta:
        indexes = [models.Index(fields=["currency", "date"])]

    def __str__(self) -> str:
        return f"{self.currency} {self.date}"

    def get_absolute_url(self) -> str:
        return f"{reverse('curves:detail', args=[self.currency])}?date={self.date}"

    @property
    def curve(self) -> Curve | None:
        """The parameters as the formulas take them."""
        if self.beta0 is None or self.beta1 is None or self.beta2 is None or self.tau is None:
            return None
        betas = self.beta0 / 100, self.beta1 / 100, self.beta2 / 100
        return Curve(self.currency, self.date, *betas, self.tau, self.flat_below, self.flat_above)
