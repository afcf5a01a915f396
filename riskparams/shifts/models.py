"""What the quotes have shown, the signals that they raised, and the shifts that followed."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from audit.runs.models import Run
from audit.trail.models import Sealed
from core.fields import ExactDecimalField
from core.i18n import Message, msg
from marketdata.instruments.models import Instrument
from riskparams.catalogue import Market
from riskparams.daily.results import BoundKind
from riskparams.formulas.shifts.moves import PRICE, Corridor, Side

CORRIDOR_KEY = ["day", "instrument", "kind", "currency", "days", "opens_in"]


def corridor_label(corridor: Corridor) -> Message:
    """Tells a corridor from the instrument's others. Days are calendar days from the trading day."""
    terms = {"currency": corridor.currency, "days": corridor.days, "opens_in": corridor.opens_in}
    if corridor.kind == PRICE and not corridor.days:
        return msg("Price in %(currency)s", currency=corridor.currency)
    if corridor.kind == PRICE:
        return msg("Price in %(currency)s, settling on day %(days)s", **terms)
    if corridor.kind == BoundKind.REPO:
        return msg("Repo from day %(opens_in)s to day %(days)s", **terms)
    return msg("Swap from day %(opens_in)s to day %(days)s", **terms)


class AtCorridor(models.Model):
    """About one corridor on one trading day, whichever version of the day's figures is in force."""

    day = models.DateField(help_text="The trading day: the `applies_on` of its figures.")
    market = models.CharField(max_length=20, choices=Market.choices)
    family = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    """What shifts as one: the security, a pair's first currency, or a future's underlying."""
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=12, choices=BoundKind)
    currency = models.CharField(max_length=3)
    days = models.PositiveIntegerField()
    opens_in = models.PositiveIntegerField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.instrument.code}: {self.corridor_label}"

    @property
    def corridor(self) -> Corridor:
        return Corridor(self.instrument.code, self.kind, self.currency, self.days, self.opens_in)

    @property
    def corridor_label(self) -> Message:
        return corridor_label(self.corridor)


class Watch(AtCorridor):
    """All that is kept of a corridor's quotes: the latest times, and since when each side has been near."""

    quoted_at = models.DateTimeField(null=True)
    forecast_at = models.DateTimeField(null=True)
    low_since = models.DateTimeField(null=True)
    high_since = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=CORRIDOR_KEY, name="one_watch")]


class Signal(AtCorridor):
    """Quotes stayed near a bound from `since` to `at`, by their own times; or a forecast was near it."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        SHIFTED = "shifted", _("Shifted")
        DECLINED = "declined", _("Declined")
        OVERTAKEN = "overtaken", _("Settled by another shift")
        LAPSED = "lapsed", _("Lapsed: the bounds were corrected")

    side = models.CharField(max_length=4, choices=Side.choices)
    since = models.DateTimeField()
    at = models.DateTimeField()
    is_forecast = models.BooleanField()
    quote = ExactDecimalField()
    bound = ExactDecimalField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["day", "state"])]
        constraints = [
            models.UniqueConstraint(
                fields=[*CORRIDOR_KEY, "side"], condition=models.Q(state="waiting"), name="one_waiting_signal"
            )
        ]


class Revision(Sealed):
    """The `calculation` behind the rows of a daily `run` that have this revision `number`."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+", db_index=False)
    number = models.PositiveIntegerField()
    family = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    calculation = models.OneToOneField(Run, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "number"], name="one_revision")]

    def __str__(self) -> str:
        return f"{self.run} revision {self.number}"


class Shift(AtCorridor, Sealed):
    """A decision to widen a bound. `before` and `after` are that bound's values when it was made."""

    class Cause(models.TextChoices):
        SIGNAL = "signal", _("On a signal")
        AUTOMATIC = "automatic", _("Automatic")
        HAND = "hand", _("By hand")
        SET = "set", _("Set by hand")

    number = models.PositiveIntegerField(help_text="Counts the day's shifts in all markets.")
    side = models.CharField(max_length=4, choices=Side.choices)
    cause = models.CharField(max_length=10, choices=Cause)
    before = ExactDecimalField()
    after = ExactDecimalField()
    is_held = models.BooleanField(
        help_text="Whether a limit keeps the bound from moving in full, or further."
    )
    halted_until = models.DateTimeField(
        null=True, help_text="When the underlying's futures resume at latest."
    )
    at = models.DateTimeField()
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)
    signal = models.OneToOneField(Signal, models.PROTECT, null=True, related_name="+")
    revision = models.OneToOneField(Revision, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "number"], name="one_shift_per_number")]

    def get_absolute_url(self) -> str:
        return reverse("explain:run", args=[self.revision.calculation_id, self.instrument.code])


class Lapse(Sealed):
    """A shift that a recalculated day could not take over, because it no longer has the corridor."""

    shift = models.ForeignKey(Shift, models.PROTECT, related_name="lapses")
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.shift} in {self.run}"
