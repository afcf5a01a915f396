"""What was in force on a day, as known at a moment."""

from collections.abc import Iterable
from datetime import date, datetime

from django.db.models import Exists, Min, OuterRef, Q, QuerySet

from riskparams.catalogue import CATALOGUE, Parameter, parameters_of
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED, Entry
from riskparams.register.snapshot import InForce, Snapshot

ORDER = ("market", "instrument", "parameter", "group", "participant", "tenor", "qualifier")
"""The order of the register's index, in which long lists page quickly."""


def in_force(day: date, known_at: datetime | None = None) -> QuerySet[Entry]:
    """Each key's entry on `day`: of those that cover it, the last to take effect, then the last recorded."""
    covering = Entry.objects.filter(Q(last_day=None) | Q(last_day__gte=day), effective_from__lte=day)
    if known_at:
        covering = covering.filter(recorded_at__lte=known_at)
    later = covering.filter(
        Q(effective_from__gt=OuterRef("effective_from")) | Q(pk__gt=OuterRef("pk")),
        effective_from__gte=OuterRef("effective_from"),
        **{name: OuterRef(name) for name in Key._fields},
    )
    return covering.filter(~Exists(later)).exclude(value=LIFTED).order_by(*ORDER)


def snapshot(
    market: str, day: date, known_at: datetime | None = None, *, instruments: Iterable[str] | None = None
) -> Snapshot:
    """A market's values on `day`, in one query. `instruments` leaves other instruments' own values out."""
    entries = in_force(day, known_at).filter(market=market)
    if instruments is not None:
        entries = entries.filter(instrument__in=["", *instruments])
    rows = entries.values_list("value", "decision", "effective_from", "last_day", *Key._fields)
    return Snapshot(
        market,
        day,
        (
            InForce(Key(*key), CATALOGUE[key[0]].load(value), decision, first, last)
            for value, decision, first, last, *key in rows
        ),
    )


def unadopted(values: Snapshot) -> list[Parameter]:
    """The parameters for which the market as a whole still has only the illustrative default."""
    return [
        each
        for each in parameters_of(values.market)
        if each.is_illustrative(values.market) and not values.find(each.name)
    ]


def first_days(market: str) -> dict[Key, date]:
    """The day from which each of a market's keys has had a value."""
    rows = Entry.objects.filter(market=market).values_list(*Key._fields).annotate(first=Min("effective_from"))
    return {Key(*key): first for *key, first in rows.order_by()}


def history(key: Key) -> QuerySet[Entry]:
    """Every entry for one key, the newest first."""
    return Entry.objects.filter(**key._asdict()).order_by("-effective_from", "-pk")


def mark() -> int:
    """The register's present end: every entry recorded later has a greater id."""
    return Entry.objects.order_by("-pk").values_list("pk", flat=True).first() or 0
