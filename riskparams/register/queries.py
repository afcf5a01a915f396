"""What was in force on a day, as known at a moment."""

from collections.abc import Iterable
from datetime import date, datetime

from django.db.models import Case, Exists, Min, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce

from marketdata.history.models import Split
from marketdata.history.queries import split_ratios
from marketdata.instruments.models import Renaming
from marketdata.instruments.queries import former_codes
from riskparams.catalogue import CATALOGUE, Parameter, parameters_of
from riskparams.register.keys import Key
from riskparams.register.models import IN_SECURITIES, LIFTED, Carried, CountedOn, Entry, after_split
from riskparams.register.snapshot import InForce, Snapshot

ORDER = ("market", "instrument", "parameter", "group", "participant", "tenor", "qualifier")
"""The order of the register's index, in which long lists page quickly."""


def in_force(day: date, known_at: datetime | None = None) -> QuerySet[Entry]:
    """Each key's entry on `day`: of those that cover it, the last to take effect, then the last recorded.

    Read a value as `current`. A renamed security's entries are those under its new code.
    """
    covering = Entry.objects.filter(Q(last_day=None) | Q(last_day__gte=day), effective_from__lte=day)
    carried = Carried.objects.all()
    if known_at:
        carried = carried.filter(copy__recorded_at__lte=known_at)
        covering = covering.filter(recorded_at__lte=known_at)
    later = covering.filter(
        Q(effective_from__gt=OuterRef("effective_from")) | Q(pk__gt=OuterRef("pk")),
        effective_from__gte=OuterRef("effective_from"),
        **{name: OuterRef(name) for name in Key._fields},
    )
    entries = covering.filter(~Exists(later)).exclude(value=LIFTED).exclude(pk__in=carried.values("original"))
    may_have_split = Q(parameter=IN_SECURITIES) & (
        Q(instrument__in=Split.objects.values("instrument__code"))
        | Q(instrument__in=Renaming.objects.values("old_code"))
    )
    calculated = CountedOn.objects.filter(decision=OuterRef("decision")).values("day")
    counted_on = Case(When(may_have_split, Coalesce(Subquery(calculated), "effective_from")))
    return entries.annotate(counted_on=counted_on, asked_for=Value(day)).order_by(*ORDER)


def snapshot(
    market: str,
    day: date,
    known_at: datetime | None = None,
    *,
    instruments: Iterable[str] | None = None,
    parameter: str | None = None,
) -> Snapshot:
    """A market's values on `day`, under today's codes. `instruments` and `parameter` leave the others out."""
    entries, former = in_force(day, known_at).filter(market=market), former_codes()
    if parameter:
        entries = entries.filter(parameter=parameter)
    if instruments is not None:
        wanted = {former.get(code, code) for code in instruments}
        entries = entries.filter(
            instrument__in=["", *wanted, *(old for old in former if former[old] in wanted)]
        )
    rows = list(
        entries.values_list("counted_on", "value", "decision", "effective_from", "last_day", *Key._fields)
    )
    counted = [(Key(*row[5:]), row[0]) for row in rows if row[0]]
    codes = [former.get(key.instrument, key.instrument) for key, _day in counted]
    ratios = iter(split_ratios(codes, [since for _key, since in counted], day) if counted else ())
    return Snapshot(
        market,
        day,
        (
            InForce(
                Key(*key),
                CATALOGUE[key[0]].load(after_split(value, next(ratios)) if counted_on else value),
                decision,
                first,
                last,
            )
            for counted_on, value, decision, first, last, *key in rows
        ),
        former,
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
