"""A starting point for opening values, and the participants that have values of their own."""

from datetime import date, timedelta
from typing import Any

from django.db.models import Count, Max, Q, QuerySet

from committee.values.kinds import STANDING
from core import clock
from riskparams.catalogue import to_text
from riskparams.register.keys import Key
from riskparams.register.models import Entry
from riskparams.register.queries import first_days, in_force, snapshot, unadopted


def lacking_on(market: str, day: date) -> list[dict[str, Any]]:
    """Rows of opening values for what the register lacked on `day`: today's value, else the default.

    Each ends on the day before its key's first entry.
    """
    today, firsts = snapshot(market, clock.today()), first_days(market)
    values = {Key(each.name, market): each.default for each in unadopted(today)}
    values |= {each.key: each.value for name in STANDING for each in today.entries(name)}
    return [
        {
            **key._asdict(),
            "tenor": key.tenor or None,
            "value": to_text(value),
            "effective_from": day,
            "last_day": firsts[key] - timedelta(1) if key in firsts else None,
        }
        for key, value in values.items()
        if value is not None and not key.participant and firsts.get(key, date.max) > day
    ]


def participants(day: date) -> list[dict[str, Any]]:
    """Each one's code, its number of values in force on `day`, and when it was last given one."""
    own = Entry.objects.exclude(participant="")
    current = Q(pk__in=in_force(day).exclude(participant="").values("pk"))
    counted = own.values("participant").annotate(
        values=Count("pk", filter=current), changed=Max("recorded_at")
    )
    return [dict(row) for row in counted.order_by("participant")]


def entries_of(participant: str) -> QuerySet[Entry]:
    """Every value ever given to a participant, the newest first."""
    return Entry.objects.filter(participant=participant).order_by("-effective_from", "-pk")
