import math
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models.lookups import Exact
from django.urls import reverse
from django.utils.http import urlencode

from audit.trail.models import AppendOnly, Sealed
from core.numbers import to_decimal
from marketdata.history.queries import split_ratios
from marketdata.instruments.models import present_code_sql
from riskparams.catalogue import CATALOGUE, Market, Parameter, Value
from riskparams.register.keys import Key

LIFTED = ""
"""Stored in place of a value to end a subject's own, so that the wider subject's applies again."""
IN_SECURITIES = "concentration_limit"
"""The one parameter that is a number of securities, and so follows a split."""


def after_split(stored: str, ratio: float) -> str:
    """A number of securities in new units, rounded up. RM 2.9."""
    return str(math.ceil(round(Decimal(stored) * to_decimal(ratio), 4)))


class Keyed(models.Model):
    """The columns of a `Key`. Subjects are codes, which are never given to another, so a row stands alone."""

    parameter = models.CharField(max_length=60)
    market = models.CharField(max_length=20, choices=Market.choices)
    group = models.CharField(max_length=60, blank=True)
    instrument = models.CharField(max_length=40, blank=True)
    participant = models.CharField(max_length=40, blank=True)
    tenor = models.PositiveIntegerField(default=0)
    qualifier = models.CharField(max_length=80, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.key)

    @property
    def key(self) -> Key:
        return Key(
            self.parameter,
            self.market,
            self.group,
            self.instrument,
            self.participant,
            self.tenor,
            self.qualifier,
        )

    @property
    def definition(self) -> Parameter:
        return CATALOGUE[self.parameter]

    def load(self, stored: str | None) -> Value | None:
        """One of this row's stored values as a number, a flag or a code."""
        return self.definition.load(stored) if stored else None

    def history_url(self, route: str = "register:history") -> str:
        return (
            f"{reverse(route)}?{urlencode({name: part for name, part in self.key._asdict().items() if part})}"
        )


class Entry(Keyed, Sealed):
    """A value, the days that it covers, and the decision behind it."""

    sealed_fields = (
        *Key._fields,
        "value",
        "replaces",
        "effective_from",
        "last_day",
        "is_fallback",
        "recorded_at",
        "decision",
    )

    value = models.CharField(max_length=80, blank=True)
    replaces = models.CharField(max_length=80, blank=True)
    effective_from = models.DateField()
    last_day = models.DateField(null=True)
    is_fallback = models.BooleanField(
        default=False, help_text="Applies once the override above it has expired."
    )
    recorded_at = models.DateTimeField()
    decision = models.CharField(max_length=30, db_index=True)

    class Meta:
        verbose_name_plural = "entries"
        indexes = [
            models.Index(
                fields=[
                    "market",
                    "instrument",
                    "parameter",
                    "group",
                    "participant",
                    "tenor",
                    "qualifier",
                    "effective_from",
                    "last_day",
                ],
                name="register_by_key",
            ),
            models.Index(
                fields=["last_day"], name="register_expiries", condition=models.Q(last_day__isnull=False)
            ),
        ]

    @property
    def current(self) -> str:
        """The value on the day that `in_force` was asked for. A later split changes a limit's units."""
        days = vars(self).get("counted_on"), vars(self).get("asked_for")
        if not days[0]:
            return self.value
        return after_split(self.value, split_ratios([self.instrument], *days)[0])


class OrPresentCode(Exact):
    """`instrument__or_present=` takes the entries under a code, and under today's if that is a former one."""

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, column_params = self.process_lhs(compiler, connection)
        code, params = self.process_rhs(compiler, connection)
        return f"{column} IN ({code}, {present_code_sql(code)})", (*column_params, *params, *params, *params)


Entry._meta.get_field("instrument").register_lookup(OrPresentCode, "or_present")


class Carried(Sealed):
    """An entry of a renamed security, and its copy under the new code, which takes its place."""

    original = models.OneToOneField(Entry, models.PROTECT, related_name="carried_to")
    copy = models.OneToOneField(Entry, models.PROTECT, related_name="carried_from")

    def __str__(self) -> str:
        return f"{self.original} {self.copy}"


class CountedOn(AppendOnly):
    """The day in whose units a decision's limits were calculated. Without one, each is in its first day's."""

    decision = models.CharField(max_length=30, unique=True)
    day = models.DateField()

    def __str__(self) -> str:
        return f"{self.decision} {self.day}"
