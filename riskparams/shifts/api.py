from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from core.access import Permission, actor_of
from core.api import BooleanField, CharField, DateField, IntegerField, NestedField, Routes, serializer
from core.api.bodies import StrictSerializer, day_input
from core.i18n import msg
from core.tables import Filter
from riskparams.catalogue import Market
from riskparams.daily.api import BOUND
from riskparams.daily.outdated import outdated_field, with_outdated
from riskparams.daily.queries import bounds_in_force, day_runs
from riskparams.daily.results import Bound, BoundKind
from riskparams.formulas.shifts.moves import CORRIDORS, PRICE, Corridor, Side
from riskparams.shifts import queries, services, tables
from riskparams.shifts.models import Shift, Signal
from riskparams.shifts.monitoring import Outcome, feed
from riskparams.shifts.quotes import NEGOTIATED, OPEN, Quote
from riskparams.shifts.views import DeclineForm, day_of
from valuation.formulas.repo import TENGE

MOST_QUOTES = 10_000

routes = Routes("Intraday")
DAY = {"date": DateField(help_text="The trading day; by default, that of the figures in force.")}
OF_INSTRUMENT = {"instrument": "instrument__code"}

_CORRIDOR = "day market kind currency opens_in days side"
PUBLIC_SHIFT = serializer(
    "PublicShift",
    Shift,
    f"number at {_CORRIDOR} before after is_held halted_until",
    **OF_INSTRUMENT,
    family=CharField(
        "family__code", "What shifted as one: the security, the currency or the futures' underlying."
    ),
    has_lapsed=BooleanField(help_text="Whether the day was recalculated and no longer has the corridor."),
)
SHIFT = serializer(
    "Shift",
    Shift,
    "cause reason",
    PUBLIC_SHIFT,
    by="by__username",
    signal="signal_id",
    run=IntegerField("revision__calculation_id", "The run that explains it."),
)
SIGNAL = serializer(
    "Signal",
    Signal,
    f"id {_CORRIDOR} since at is_forecast quote bound state decided_at reason",
    **OF_INSTRUMENT,
    decided_by="decided_by__username",
)
UNWATCHED = serializer(
    "UnwatchedQuote",
    position=IntegerField(lambda pair: pair[0], "In the batch, from 0."),
    reason=CharField(lambda pair: pair[1]),
)
OUTCOME = serializer(
    "QuotesOutcome",
    accepted=IntegerField(),
    ignored=IntegerField(help_text="Repeated and late quotes."),
    unwatched=NestedField(UNWATCHED, many=True),
    signals=NestedField(SIGNAL, many=True),
    shifts=NestedField(PUBLIC_SHIFT, lambda outcome: map(_as_listed, outcome.shifts), many=True),
)
_OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}


def _number(about: str) -> serializers.DecimalField:
    return serializers.DecimalField(30, None, help_text=about, **_OPTIONAL)


def _days(about: str, **options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=100_000, help_text=about, **options)


class BestQuote(StrictSerializer):
    time = serializers.DateTimeField(help_text="Without an offset, Almaty's.")
    instrument = serializers.CharField(max_length=100)
    bid = _number(
        "In the corridor's unit. For a repo or a swap, the best rate to borrow. Null if there is none."
    )
    ask = _number("The best ask, or rate to lend.")
    kind = serializers.ChoiceField(CORRIDORS, help_text="By default `price`, or a swap's own.", **_OPTIONAL)
    days = _days("To settlement or closing. By default the code's, or else the nearest.", **_OPTIONAL)
    opens_in = _days("To the opening of a repo or a swap.", **_OPTIONAL)
    currency = serializers.CharField(max_length=3, **_OPTIONAL)
    mode = serializers.ChoiceField([OPEN, NEGOTIATED], **_OPTIONAL)
    forecast = _number("An FX rate expected at the open, in place of a bid and an ask.")

    def validate_time(self, time: datetime) -> datetime:
        if not 1900 <= time.year <= 2200:
            raise serializers.ValidationError(
                str(msg("“%(value)s” is not a date. Write it as 2024-03-01.", value=time.date()))
            )
        return time


class QuoteBatch(StrictSerializer):
    quotes = serializers.ListField(child=BestQuote(), max_length=MOST_QUOTES)


class HandShift(StrictSerializer):
    day = day_input()
    instrument = serializers.CharField(max_length=100)
    kind = serializers.ChoiceField(CORRIDORS, default=PRICE)
    currency = serializers.CharField(max_length=3, default=TENGE)
    days = _days("To settlement or closing.", default=0)
    opens_in = _days("To the opening of a repo or a swap.", default=0)
    side = serializers.ChoiceField([side.value for side in Side])
    value = _number("The new bound. Without it, the bound shifts by one step.")
    reason = serializers.CharField(max_length=2000)
    seen = serializers.IntegerField(
        min_value=0, max_value=10**9, help_text="The `number` of the day's last shift that you know of, or 0."
    )


def _as_listed(shift: Shift) -> Shift:
    return queries.shifts_of(shift.day).get(pk=shift.pk)


@routes.post("intraday/quotes/", OUTCOME, Permission.FEED_QUOTES, body=QuoteBatch)
def post_quotes(request: HttpRequest, quotes: list[dict[str, Any]]) -> Outcome:
    """Follow a batch of best bids and asks. Sending it again is safe. Repeat a quote while it stands."""
    return feed(actor_of(request), [Quote(**quote) for quote in quotes])


@routes.rows(
    "intraday/bounds/",
    serializer("IntradayBound", None, "", BOUND, outdated=outdated_field()),
    Permission.FEED_QUOTES,
    query=DAY,
    match=OF_INSTRUMENT | {"currency": "currency"},
    filters=[
        Filter("market", "", Market.choices, lookup="run__market"),
        Filter("kind", "", BoundKind.choices),
        Filter("only", "", [("shifted", "")], apply=lambda rows, _only: rows.filter(revision__gt=0)),
    ],
)
def bounds(request: HttpRequest) -> QuerySet[Bound]:
    """The ranges and corridors in force. Read all once for each `version`, then poll with `only=shifted`."""
    runs = day_runs(applies_on=day_of(request), published=True)
    return with_outdated(bounds_in_force(runs), runs)


@routes.rows("intraday/signals/", SIGNAL, table=tables.SIGNALS, query=DAY, match=OF_INSTRUMENT)
def signals(request: HttpRequest) -> QuerySet[Signal]:
    """A day's signals, the latest first."""
    return queries.signals_of(day_of(request))


@routes.post("intraday/signals/<int:id>/shift/", SHIFT, Permission.SHIFT_BOUNDS)
def accept(request: HttpRequest, id: int) -> Shift:
    """Shift a waiting signal's bound by one step."""
    return _as_listed(services.accept_signal(actor_of(request), get_object_or_404(Signal, pk=id).pk))


@routes.post("intraday/signals/<int:id>/decline/", SIGNAL, Permission.SHIFT_BOUNDS, body=DeclineForm)
def decline(request: HttpRequest, id: int, reason: str) -> Signal:
    """Leave a waiting signal's bound where it is."""
    return services.decline_signal(actor_of(request), get_object_or_404(Signal, pk=id).pk, reason)


@routes.rows("intraday/shifts/", SHIFT, table=tables.SHIFTS, query=DAY, match=OF_INSTRUMENT)
def shifts(request: HttpRequest) -> QuerySet[Shift]:
    """A day's shifts with their reasons, the latest first."""
    return queries.shifts_of(day_of(request))


@routes.post("intraday/shifts/", SHIFT, Permission.SHIFT_BOUNDS, body=HandShift, status=201)
def shift_by_hand(request: HttpRequest, day: date, side: str, **values: Any) -> Shift:
    """Shift or set a bound by hand. It is published at once."""
    corridor = Corridor(*(values.pop(name) for name in Corridor._fields))
    return _as_listed(services.shift_by_hand(actor_of(request), day, corridor, Side(side), **values))


urlpatterns = routes.patterns()
